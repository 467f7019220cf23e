import math

import pytest

ROOT_3 = math.sqrt(3)
BRANCH = ["r_ohm", "x_ohm", "base_kv", "capacity_kw"]


def test_a_line_has_its_positive_sequence_ohms_and_three_phase_rating(read):
    model = read()

    assert model.branches.loc["A", BRANCH].tolist() == pytest.approx([0.6, 0.8, 10, 1000 * ROOT_3])
    assert model.branches.loc["A", ["feeder", "from_node"]].tolist() == ["Centro", "SE"]
    assert model.nodes.loc["A", ["load_kw", "load_kvar"]].tolist() == pytest.approx([100, 75])
    assert model.nodes.loc["SE", ["is_source", "source_voltage_pu"]].tolist() == [True, 1.02]
    assert model.told == ""


def test_one_phase_has_three_times_the_losses_and_a_third_of_the_rating(read):
    model = read(
        "New Line.b phases=1 bus1=A.2 bus2=B.2 rmatrix=[1] xmatrix=[2] units=km normamps=9"
    )

    assert model.branches.loc["B", BRANCH].tolist() == pytest.approx([3, 6, 10, 90 / ROOT_3])


def test_a_single_phase_source_states_its_voltage_to_neutral(read):
    assert read("Edit Vsource.source phases=1").branches.loc["A", "base_kv"] == 10 * ROOT_3


def test_lengths_are_in_km_wherever_the_unit_stands(read):
    model = read(
        """
        New Line.b bus1=A bus2=B linecode=cabo length=1000 units=ft
        New Line.c bus1=A bus2=C length=500 units=meter r1=0.001 x1=0.001
        New Line.d like=c bus1=A bus2=D
        New Line.e bus1=A bus2=E linecode=cabo length=3
        New Line.f bus1=A bus2=F switch=yes
        New Line.g bus1=A bus2=G length=2 r1=1 x1=1
        """,
        length_unit="mi",
    )

    lengths = model.branches["length_km"]
    assert lengths[list("BCDEFG")].tolist() == pytest.approx([0.3048, 0.5, 0.5, 3, 0.001, 3.218688])
    assert "no normamps take the 400 A of OpenDSS: c, d, g." in model.told


def test_a_length_with_no_unit_is_not_guessed(refusal):
    assert "a length but no unit: b." in refusal("New Line.b bus1=A bus2=B length=500 r1=1")


def test_transformers_are_seen_from_their_first_winding(read):
    bank = "buses=[A.{0} R.{0}] kvs=[5.773503 5.773503] kvas=[100 100] xhl=3 %loadloss=0.3"
    model = read(
        """
        New Transformer.t buses=[A B] kvs=[10 0.4] kvas=[100 100] taps=[1 1.05] xhl=4 %loadloss=1
        New Line.low bus1=B bus2=L linecode=cabo
        New Transformer.centre phases=1 windings=3 buses=[A.1 C.1.0 C.0.2] kvs=[5.773503 .12 .12]
        ~ kvas=[25 25 25] %rs=[.6 1.2 1.2] xhl=2 xht=2 xlt=1.2
        """
        + "\n".join(f"New Transformer.r{n} phases=1 {bank.format(n)}" for n in (1, 2, 3))
    )

    rows = model.branches[BRANCH]
    assert rows.loc["B"].tolist() == pytest.approx([10, 40, 10, 100])
    assert rows.loc["L"].tolist() == pytest.approx([0.3, 0.4, 0.4, 40 * ROOT_3])
    # The primary has 0.6 + j1.4 %, and the two halves, of 1.2 + j0.6 %, are in parallel.
    assert rows.loc["C"].tolist() == pytest.approx([48, 68, 10, 25])
    assert rows.loc["R"].tolist() == pytest.approx([1, 10, 10, 300])
    assert "at their nominal ratio: t." in model.told


def test_powers_are_those_that_opendss_would_solve_for(read):
    nodes = read("""
        New Load.kva bus1=a kva=100 pf=0.6
        New Load.fixed bus1=A kw=(2 3 *) pf=1 status=fixed
        New Load.off bus1=A kw=1000 enabled=no
        New Load.cut bus1=A kw=1000
        Open Load.cut 1
        New Generator.g bus1=A kw=45 kvar=15
        New PVSystem.dull bus1=A pmpp=50 kva=60 irradiance=0.8
        New PVSystem.clipped bus1=A pmpp=50 kva=7
        New Capacitor.c bus1=A kv=20 kvar=400
        New Capacitor.off bus1=A kv=10 kvar=900 enabled=no
        New PVSystem.curbed bus1=A pmpp=50 kva=60 %pmpp=10
        Solve loadmult=0.5 genmult=2
        """).nodes

    powers = nodes.loc["A", ["load_kw", "load_kvar", "generation_kw", "capacitor_kvar"]]
    assert powers.tolist() == pytest.approx([50 + 30 + 6, 37.5 + 40 - 30, 90 + 40 + 7 + 5, 100])


@pytest.mark.parametrize("power", ["kw=80 pf=0.8", "pf=0.8 kw=80", "kw=80 kvar=60"])
def test_a_generator_supplies_reactive_power(read, power):
    node = read(f"New Generator.g bus1=A {power}").nodes.loc["A"]

    assert (node["generation_kw"], node["load_kvar"]) == pytest.approx((80, 75 - 60))


def test_every_way_of_opening_a_switch(read):
    switches = "".join(f"New Line.{bus} bus1=A bus2={bus} switch=yes\n" for bus in "BCDEFGH")
    model = read(f"""{switches}
        Open Line.B term=2
        Disable Line.C
        New SwtControl.d switchedobj=Line.D action=open
        New SwtControl.e switchedobj=Line.E normal=open
        New SwtControl.f switchedobj=Line.F normal=open state=closed
        Open Line.G 1 2
        Open Line.H 1
        Close Line.H 1
        """)

    assert model.branches.query("is_open").index.tolist() == list("BCDE")


def test_each_source_has_a_feeder(read):
    model = read("""
        New Vsource.other bus1=T basekv=20
        New Line.u bus1=T bus2=U linecode=cabo
        New Line.tie bus1=U bus2=SE switch=yes enabled=no
        """)

    feeders = {"A": "Centro-SE", "U": "Centro-T", "SE": "Centro-T"}
    assert model.branches["feeder"].to_dict() == feeders


def test_what_is_left_out_is_told(read):
    model = read("""
        New Load.lost bus1=Nowhere kw=4
        New Storage.battery bus1=A kwrated=5
        New Load.a kw=7
        """)

    assert "left out, with 4.00 kW of load and 0.00 kW of generation: Nowhere." in model.told
    assert '"storage.battery" is left out' in model.told
    assert '"load.a" is defined again' in model.told
    assert model.nodes["load_kw"].sum() == 7


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("New Load.b bus1=A kw=nan", "not a number at bus A"),
        ("New Line.b bus1=A bus2=B linecode=cabo length=0", 'Inversion Error for Line "b"'),
    ],
)
def test_what_cannot_be_computed_is_named(refusal, statement, cause):
    assert cause in refusal(statement)
