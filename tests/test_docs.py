"""The manual's commands, queries and cycle files work, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from docs import generate
from rateio.cycle.file import read_cycle_file

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)
    return [(language, text) for language, text in found if language in languages]


def pages_with(*languages):
    return [page for page in PAGES if blocks(page, *languages)]


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("sh", "python"))
def test_commands_run_in_the_order_shown(page, demo, command, tmp_path, monkeypatch):
    shutil.copytree(demo.parent, tmp_path / "rateio-demo")
    for language, text in blocks(page, "sh", "python"):
        if language == "python":
            exec(text, {})
            continue
        for program, *arguments in filter(None, (shlex.split(c, True) for c in text.splitlines())):
            if program == "cd":
                monkeypatch.chdir(*arguments)
            elif program == "rateio" and arguments != ["demo"]:  # the demo is already in place
                answer = command(*arguments)
                assert answer.status == 0, (arguments, answer.err)


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("sql"))
def test_queries_run_on_the_example(page, demo, command):
    for _, query in blocks(page, "sql"):
        answer = command("sql", "--db", demo.parent, "--format", "csv", query)
        assert answer.status == 0, (query, answer.err)


@pytest.mark.parametrize("page", pages_with("toml"))
def test_cycle_files_are_valid(page, write):
    for _, text in blocks(page, "toml"):
        shown = tomllib.loads(text)
        # An excerpt need not repeat the keys that every such file has.
        implied = {"cycle.name": "example"}
        if "tust" in shown:
            implied |= {"tust.revenue": 4e10, "tust.regional_share": 0.9}
        assert read_cycle_file(write("cycle.toml", text), implied).jobs.keys() <= shown.keys()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_generated_pages_are_current():
    for name, text in generate.pages().items():
        assert PAGES[f"docs/{name}"] == text, "run `make docs`"
