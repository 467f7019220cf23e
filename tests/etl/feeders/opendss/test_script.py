import pytest

from rateio.etl.feeders.opendss.script import read_script
from rateio.schema.errors import InputError


def script_of(master):
    return read_script(master, lambda path: path.name)


def texts(master):
    return [statement.text for statement in script_of(master).statements]


def test_redirects_are_followed_as_on_windows(write):
    write("Rede/Linhas MT.DSS", "New Line.a\nRedirect cargas")
    write("Rede/cargas.dss", "New Load.São".encode("cp1252"))
    write("empty.dss", b"\r\n")
    master = write("master.dss", 'Redirect "rede\\linhas mt.dss"\nredir empty.dss\nSolve')

    assert texts(master) == ["New Line.a", "New Load.São", "Solve"]


def test_compile_moves_to_the_folder_of_its_file(write):
    write("a/one.dss", "One")
    write("a/two.dss", "Two")

    assert texts(write("master.dss", "Compile (a/one.dss)\nRedirect two.dss")) == ["One", "Two"]


def test_comments_are_dropped_and_an_endless_one_is_told(write):
    script = script_of(write("m.dss", "! a\n/* b\nc\n*/\nSet a = [1 2] 'b c' // d\n/* e\nSolve"))

    [statement] = script.statements
    assert [(p.name, p.value) for p in statement.parameters[1:]] == [("a", "1 2"), ("", "b c")]
    [finding] = script.log.findings
    assert (statement.line, finding.line) == (5, 6)


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("../outside.dss", "is outside the folder of master.dss"),
        ("{folder}/outside.dss", "is outside the folder of master.dss"),
        (r"C:\rede\linhas.dss", "is outside the folder of master.dss"),
        ("linha.dss", 'there is no file "linha.dss" (nearest: "linhas.dss")'),
        ("master.dss", "redirects back to itself"),
    ],
)
def test_a_redirect_that_cannot_be_followed(write, tmp_path, target, cause):
    write("outside.dss", "Solve")
    write("model/linhas.dss", "Solve")
    master = write("model/master.dss", f'Clear\nRedirect "{target.format(folder=tmp_path)}"')

    with pytest.raises(InputError, match=r"master\.dss, line 2") as error:
        script_of(master)
    assert cause in str(error.value)


def test_a_link_does_not_lead_out_of_the_folder(write):
    master = write("model/master.dss", "Redirect link.dss")
    try:
        master.with_name("link.dss").symlink_to(write("outside.dss", "Solve"))
    except OSError:
        pytest.skip("this system allows no symbolic links")

    with pytest.raises(InputError, match="outside the folder"):
        script_of(master)


def test_redirects_that_multiply_meet_a_limit(write, monkeypatch):
    monkeypatch.setattr("rateio.etl.feeders.opendss.script.MOST_REDIRECTS", 50)
    files = [write(f"{n}.dss", f"Redirect {n + 1}.dss\n" * 9) for n in range(9)]
    write("9.dss", "Solve")

    with pytest.raises(InputError, match="limit of 50 redirects"):
        script_of(files[0])
