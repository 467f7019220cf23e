"""Cuts MATLAB text into statements, without its comments."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rateio.etl.networks.log import Log

# A quote after a name or a bracket transposes; any other opens a string.
STRING = re.compile(r"""(?<![\w)\]}.'])'(?:[^']|'')*+'|"[^"]*+\"""")
_MARK = re.compile(rf"{STRING.pattern}|\.\.\.|[%#;,()\[\]{{}}]")


@dataclass(frozen=True)
class Statement:
    """Inside brackets, a semicolon or a line's end starts another of its `rows`."""

    rows: list[tuple[int, str]]

    @property
    def line(self) -> int:
        return self.rows[0][0]

    @property
    def text(self) -> str:
        return ";".join(text for _, text in self.rows).strip()


def read_statements(lines: Sequence[str], log: Log) -> Iterator[Statement]:
    rows: list[tuple[int, str]] = []
    for line, text, depth in _rows(lines):
        if text.strip():
            rows.append((line, text))
        if rows and depth <= 0:
            yield Statement(rows)
            rows = []
    if rows:
        cause = "the bracket opened here is never closed"
        log.refuse(rows[0][0], cause, "Close it; or, if the file is cut short, copy it again.")


def _rows(lines: Sequence[str]) -> Iterator[tuple[int, str, int]]:
    """Yield each row's first line, its text, and how many brackets are open at its end."""
    depth, carried, first_line = 0, "", 0
    for line, content in _outside_block_comments(lines):
        start, end, continued = 0, len(content), False
        first_line = first_line if carried else line
        for mark in _MARK.finditer(content):
            sign = mark[0]
            if sign in ("%", "#", "..."):
                end, continued = mark.start(), sign == "..."
                break
            depth = max(depth + (sign in "([{") - (sign in ")]}"), 0)
            if sign == ";" or (sign == "," and depth == 0):
                yield first_line, carried + content[start : mark.start()], depth
                start, carried, first_line = mark.end(), "", line
        if continued:
            carried += content[start:end] + " "
        else:
            yield first_line, carried + content[start:end], depth
            carried = ""
    yield first_line, carried, depth


def _outside_block_comments(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    depth = 0
    for line, content in enumerate(lines, 1):
        depth += content.strip() == "%{"
        if depth == 0:
            yield line, content
        elif content.strip() == "%}":
            depth -= 1
