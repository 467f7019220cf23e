import pytest

from tests.etl.feeders.examples import MODEL

FAULTS = {
    "New Load.b bus1=A kw=1,5": "a number has a decimal comma",
    "New Load.c bus1=A, kw=1.234,5, pf=1": "a number has a decimal comma",
    "New Transformer.t kvs=[13,8 0,22]": "a number has a decimal comma",
    "Set loadmult=0,5": "a number has a decimal comma",
    "New Load.d kw=1O": 'OpenDSS refuses this statement: Invalid inline math entry: "1O"',
    "New Load.e enabled=sim": '"enabled" is "sim", not yes or no',
    "New Line.b units=metros": '"units" is "metros", not one of mi, kft',
    "New Line.c phases=1000000": '"phases" is "1000000", not a whole number',
    "New Line.d lenght=3": '"lenght" is not an OpenDSS property of line (nearest: "length")',
    "New Line.e rmatrix=[1 2": 'the value of "rmatrix" is not closed',
    "New Lien.f": '"Lien" is not an OpenDSS class',
    "Nwe Line.g": '"Nwe" is not an OpenDSS command',
    "Edit Line.h length=1": '"line.h" is not defined yet',
    "Open Line.a 7": "there is no such terminal",
    "New Recloser.r monitoredobj=Line.a state=open": '"recloser.r" is open',
    "New Loadshape.s useactual=yes": '"loadshape.s" holds kW',
    "BatchEdit Load.(a+)+b kw=1": 'the pattern "(a+)+b" has too many repetitions',
    "Reduce": 'the command "Reduce" is not followed',
    "New Line.i rmatrix=(file=ohms.csv)": '"rmatrix" takes its value from a file',
    "New Load.f kw=@power": '"kw" takes its value from a file or a variable',
}


def test_every_faulty_statement_is_named_at_once(refusal):
    message = refusal("\n".join(FAULTS))

    for line, cause in enumerate(FAULTS.values(), start=MODEL.count("\n") + 1):
        assert f"master.dss, line {line}: {cause}" in message


@pytest.mark.parametrize(
    "statements",
    [
        "New Load.b 3 A 10 25",
        "new object=load.b bus=a\n~kW = 25 // more",
        "New Load.b bus1=A.1.2.3,kw=25,pf=1 ! kw=1,5",
        "New Load.b bus1=A\nNew Monitor.m Line.a\nLoad.b.kw=25",
        "New Load.b bus1=A\nBatchEdit Load.b.* kw=25",
    ],
)
def test_the_ways_of_writing_a_load(read, statements):
    assert read(statements).nodes.loc["A", "load_kw"] == 125


def test_nothing_that_a_script_names_is_run_read_or_written(read, tmp_path, monkeypatch):
    from opendssdirect.Text import IText

    sent, send = [], IText.Command
    monkeypatch.setattr(IText, "Command", lambda self, text: (sent.append(text), send(self, text)))
    monkeypatch.chdir(tmp_path)

    model = read("""
        DOScmd echo > named.txt
        Set editor=named datapath=named
        New Loadshape.s npts=2 mult=(file=named.csv) action=dblsave
        New Generator.g bus1=A kw=5 usermodel=named.so shaftmodel=named.so
        ~ userm=named.so
        New PVSystem.p bus1=A pmpp=1 usermodel=named.so daily=named
        New CapControl.c usermodel=named.so
        New EnergyMeter.m Line.a action=save
        BusCoords named.csv
        Export voltages named.csv
        Save circuit dir=named
        Show voltages
        """)

    assert {text.split()[0] for text in sent} == {"new", "edit", "clear"}
    assert not any("named" in text for text in sent)
    assert [file.name for file in tmp_path.iterdir()] == ["master.dss"]
    assert model.nodes.loc["A", "generation_kw"] == 6
    assert "skipped: buscoords, capcontrol, doscmd, energymeter, export" in model.told
