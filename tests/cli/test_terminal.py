import pytest

from rateio.cli import terminal

NAMES, ROWS = ["point", "expected_cost"], [("São José", 20017503.37)]


@pytest.fixture
def shown(monkeypatch, capsys):
    def shown(columns):
        for name, value in {"TTY_COMPATIBLE": "1", "TERM": "xterm", "COLUMNS": columns}.items():
            monkeypatch.setenv(name, str(value))
        terminal.show_rows(NAMES, ROWS)
        return [line.split() for line in capsys.readouterr().out.splitlines()]

    return shown


def test_a_narrow_terminal_wraps_words_and_never_a_figure(shown):
    assert shown(20)[2:] == [["São", "20017503.37"], ["José"]]


def test_a_table_too_wide_for_the_terminal_is_shown_row_by_row(shown):
    assert shown(19) == [["point", "São", "José"], ["expected_cost", "20017503.37"], []]
