"""Lets `python -m rateio` stand in for the `rateio` command."""

from rateio.cli.main import main

main()
