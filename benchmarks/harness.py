"""Times calls and commands, and prints comparisons in one form."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
RATEIO = (sys.executable, "-m", "rateio")
# PyPSA and pandapower pin their own pandas, so they get an environment of their own.
PEERS_PYTHON = os.environ.get("RATEIO_PEERS_PYTHON", sys.executable)

# A child inherits its parent's peak memory, so a fresh, small interpreter starts the command.
_LAUNCHER = """
import pathlib, resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.run(sys.argv[2:]).returncode
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
pathlib.Path(sys.argv[1]).write_text(f"{seconds} {megabytes}")
sys.exit(status)
"""


@dataclass(frozen=True)
class Measure:
    seconds: float
    peak_mb: float | None = None
    output: str = ""

    def __str__(self) -> str:
        shown = f"{self.seconds:,.1f}" if self.seconds >= 100 else f"{self.seconds:.3g}"
        return f"{shown} s" + (f", {self.peak_mb:,.0f} MB" if self.peak_mb else "")


def time_call(call: Callable[[], T], repeats: int = 1) -> tuple[T, Measure]:
    """Return the call's answer and the best time of `repeats`."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - started)
    return answer, Measure(min(times))


def time_command(*command: object) -> Measure:
    """Run a whole command, start-up included, and return its time, peak memory and output."""
    with tempfile.TemporaryDirectory() as folder:
        usage = Path(folder, "usage")
        launch = [sys.executable, "-c", _LAUNCHER, usage, *command]
        done = subprocess.run(list(map(str, launch)), capture_output=True, encoding="utf-8")
        if done.returncode:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        seconds, peak_mb = map(float, usage.read_text(encoding="utf-8").split())
    return Measure(seconds, peak_mb, done.stdout)


def show(work: str, ours: Measure, peer: str = "", theirs: Measure | None = None) -> None:
    line = f"{work}: {ours}"
    if theirs:
        ratio = theirs.seconds / ours.seconds
        verdict = f"{ratio:,.1f} times faster" if ratio >= 1 else f"{1 / ratio:.2f} times as long"
        line += f" | {peer}: {theirs} | {verdict}"
    print(line, flush=True)


def show_growth(work: str, usual: Measure, tenfold: Measure) -> None:
    """Print a job at its usual size and at ten times that."""
    growth = tenfold.seconds / usual.seconds
    print(
        f"{work}: {usual} | ten times the work: {tenfold} | {growth:.1f} times as long", flush=True
    )
