"""Start-up beside bare Python, the example, and any cycle files named on the command line."""

import sys
import tempfile

from benchmarks.harness import RATEIO, Measure, show, time_command


def quickest(*command: object) -> Measure:
    return min((time_command(*command) for _ in range(10)), key=lambda run: run.seconds)


def main(cycles: list[str]) -> None:
    bare = quickest(sys.executable, "-c", "pass")
    show("rateio --help", quickest(*RATEIO, "--help"), "bare Python", bare)
    with tempfile.TemporaryDirectory() as folder:
        show("rateio demo", time_command(*RATEIO, "demo", folder))
    for cycle in cycles:
        with tempfile.TemporaryDirectory() as folder:
            show(cycle, time_command(*RATEIO, "run", cycle, "--out", folder))
            show("  its reports alone", time_command(*RATEIO, "report", "--db", folder))


if __name__ == "__main__":
    main(sys.argv[1:])
