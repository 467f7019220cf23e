import gzip

import pytest

from rateio.etl.networks import islands, lines
from rateio.schema.errors import InputError
from tests.etl.checked import checked
from tests.etl.networks.examples import CASE, DC_LINK, PWF, cells, from_pwf, messages, pwf_with


def test_a_table_beside_the_network_overrides_it_by_key(write, tmp_path):
    write("rede.PWF", PWF.replace("\n", "\r\n").encode("cp1252"))
    write("costs.csv", "from_bus,to_bus,annual_cost\n3,2,500\n")
    db = checked(tmp_path, 'network = "rede.PWF"\ncircuits = "costs.csv"').db
    circuits = db.rows("select from_bus, to_bus, x_pct, annual_cost from circuits order by all")
    snapshot = db.rows("select agent, mw from snapshots where mw < 100 order by all")
    assert circuits == [("1", "2", 10, 0), ("1", "3", 20, 0), ("2", "3", 5, 500)]
    assert snapshot == [("G2 SÃO JOÃO", 52), ("L2 SÃO JOÃO", 20.5)]


@pytest.mark.parametrize(
    ("hint", "cost", "warnings"), [("", 0, 1), (", default_capacity_mw = 50", 500, 0)]
)
def test_a_cost_per_mw_prices_each_rated_circuit(write, tmp_path, hint, cost, warnings):
    write("case.m.gz", gzip.compress(CASE.encode()))
    loaded = checked(tmp_path, f'network = {{ path = "case.m.gz", cost_per_mw = 10{hint} }}')
    costs = loaded.db.rows("select annual_cost from circuits order by line")
    assert costs == [(1000,), (cost,), (2000,)]
    assert loaded.messages.count("no cost from cost_per_mw: 1 of 3") == warnings


def test_a_circuit_to_an_unknown_bus_is_named_by_its_line(write, tmp_path):
    write("rede.pwf", PWF.replace("    1         3 1", "    1        33 1").encode())
    with pytest.raises(InputError, match=r'rede.pwf, line 13: to_bus "33" is not in rede.pwf'):
        checked(tmp_path, 'network = "rede.pwf"')


def test_the_first_of_an_islands_references_is_kept():
    apart = "DBAR\n    3M 2\n    4 L2\n99999\n"
    network, log = from_pwf(pwf_with(apart + DC_LINK.replace("   3   20", "   4   20")))
    buses = islands.with_one_reference_per_island(network, log).buses
    assert cells(buses, "is_reference") == [(True,), (False,), (False,), (True,)]
    assert "Buses 1, 3 are all references of one island. The first, 1," in messages(log)


@pytest.mark.parametrize(("load", "warns"), [("179.5", False), (" 79.5", True), ("279.5", True)])
def test_an_island_out_of_balance_is_named(load, warns):
    network, log = from_pwf(PWF.replace("179.5", load))
    islands.warn_of_imbalance(network, log)
    assert ("The island of bus 1 is given 202.0 MW" in messages(log)) == warns


@pytest.mark.parametrize(("limit", "what"), [("FILE_BYTES", "bytes"), ("LINES", "lines")])
def test_a_file_over_a_limit_is_refused(write, monkeypatch, limit, what):
    monkeypatch.setattr(lines, limit, 10)
    with pytest.raises(InputError, match=f"over the limit of 10 {what}"):
        lines.read_lines(write("rede.pwf", PWF), "rede.pwf")


def test_a_line_over_the_limit_is_refused(write):
    with pytest.raises(InputError, match=r"line 2: it is over the limit of .* in a line"):
        lines.read_lines(write("case.m", b"%\n" + b"1 " * 2**20), "case.m")


def test_a_binary_history_file_is_refused_with_the_way_to_text(refusal):
    assert "write it out as text (.pwf)" in refusal("network", bytes(range(256)), "casos.SAV")
