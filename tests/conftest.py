import textwrap
from pathlib import Path

import pytest

import rateio

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The reference cases and real files, which are not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data is not beside this checkout")
    return SHARED


@pytest.fixture
def write(tmp_path):
    """Write a file of indented text, or of bytes, into the test's folder."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = (
            content
            if isinstance(content, bytes)
            else textwrap.dedent(content).lstrip("\n").encode()
        )
        path.write_bytes(text)
        return path

    return write


@pytest.fixture
def run_cycle(write):
    """Run these sections of a cycle file. Each keyword is an input, as CSV text."""

    def run_cycle(sections="", /, overrides=None, reports=False, **tables):
        for name, content in tables.items():
            write(f"{name}.csv", content)
        inputs = "".join(f'{name} = "{name}.csv"\n' for name in tables)
        text = f'[cycle]\nname = "test"\n[inputs]\n{inputs}{textwrap.dedent(sections)}'
        return rateio.run(write("cycle.toml", text), overrides=overrides, reports=reports)

    return run_cycle
