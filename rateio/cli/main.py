"""Assembles the commands, and turns errors into messages and exit statuses."""

import io
import sys
from typing import Annotated

import typer

import rateio
from rateio.cli import querying, running

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (running.check, running.run, querying.sql, querying.explain, querying.report):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rateio {rateio.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Work out who pays for the electricity grid."""


def main() -> None:
    _write_any_character()
    try:
        app(prog_name="rateio")
    except rateio.RateioError as error:
        from rateio.cli.terminal import say

        say(str(error), "red")
        sys.exit(error.exit_status)


def _write_any_character() -> None:
    """Write UTF-8 into pipes and files, and never fail on a console that lacks a character."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
