import pytest

from rateio import InputError
from rateio.cycle.document import parse_overrides
from rateio.cycle.file import read_cycle_file


def problems_of(path, overrides=None):
    with pytest.raises(InputError) as caught:
        read_cycle_file(path, overrides)
    return [str(problem) for problem in caught.value.problems]


def test_all_problems_come_at_once_with_their_lines(write):
    path = write(
        "cycle.toml",
        """
        [cycle]
        name = "2024"
        langauge = "en"
        [inputs]
        bueses = "buses.csv"
        loads = "missing.csv"
        [nodal]
        generation_share = 2
        [nodel]
        """,
    )
    found = "\n".join(problems_of(path))
    assert 'cycle.toml, line 3: unknown key "cycle.langauge" (nearest: "language")' in found
    assert 'line 5: unknown key "inputs.bueses" (nearest: "buses")' in found
    assert 'line 6: inputs.loads: there is no file "missing.csv"' in found
    assert "line 8: nodal.generation_share = 2" in found
    assert 'line 9: unknown key "nodel" (nearest: "nodal")' in found


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("seed = 1,5", "decimal point"),
        ('name = "C:\\Users\\ana"', "forward slashes"),
        ("seed = 1.000.000", "thousands marks"),
        ("start = 01/07/2026", "2026-07-01"),
        ("name = “ciclo”", "word processor"),
        ("name = ciclo", "between quotes"),
    ],
)
def test_a_syntax_error_gets_the_remedy_for_its_kind(write, line, remedy):
    [problem] = problems_of(write("cycle.toml", f"[cycle]\n{line}\n"))
    assert problem.startswith("cycle.toml, line 2: ")
    assert remedy in problem


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_as_any_editor_saves_it(write, encoding):
    path = write("cycle.toml", '[cycle]\r\nname = "Revisão"\r\n'.encode(encoding))
    assert read_cycle_file(path).cycle.name == "Revisão"


def test_a_line_from_another_editor_does_not_garble_the_rest(write):
    path = write("cycle.toml", '[cycle]\nname = "Revisão"\n'.encode() + "# é".encode("cp1252"))
    assert read_cycle_file(path).cycle.name == "Revisão"


def test_overrides_are_toml_where_they_can_be_and_text_otherwise():
    typed = ["a.n=0.8", "a.list=[1, 2]", "inputs.loads=x.csv", "cycle.name=2024-10-05"]
    assert parse_overrides(typed) == {
        "a.n": 0.8,
        "a.list": [1, 2],
        "inputs.loads": "x.csv",
        "cycle.name": "2024-10-05",
    }


def test_a_number_given_for_a_text_keeps_its_spelling(write):
    path = write("cycle.toml", "[cycle]\nname = 2024.10\n")
    file = read_cycle_file(path, parse_overrides(["report.reference=12.50"]))
    assert (file.cycle.name, file.report.reference) == ("2024.10", "12.50")


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("nodal.generation_share=true", "= true: it should be a number, not true or false"),
        ("nodal.generation_share=0,4", '= "0,4": it should be a number with a decimal point'),
        ("cycle.start=01/07/2026", "it should be a date, as in 2026-07-01"),
        ("must.peak_hours=18:00", "it should be a list"),
        ("inputs.loads.colums.load=nome", '(nearest: "columns")'),
        ("NODAL.by_area=true", '(nearest: "nodal")'),
    ],
)
def test_a_mistaken_override_is_told_what_was_expected(two_buses, typed, message):
    [problem] = problems_of(two_buses, parse_overrides([typed]))
    assert problem.startswith("--set: ")
    assert message in problem


def test_a_fault_in_an_override_is_blamed_on_it(two_buses):
    [problem] = problems_of(two_buses, {"cycle.timezone": "America/Sao Paulo"})
    assert problem.startswith("--set: cycle.timezone")
    assert '(nearest: "America/Sao_Paulo")' in problem


def test_a_hint_can_be_set_on_an_input_that_is_only_a_path(two_buses):
    file = read_cycle_file(two_buses, {"inputs.loads.columns": {"load": "nome"}})
    assert file.settings()["inputs"]["loads"] == [
        {"path": "loads.csv", "columns": {"load": "nome"}}
    ]
