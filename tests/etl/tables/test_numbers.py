import pytest


def costs(*cells, separator=";"):
    rows = [("from_bus", "to_bus", "x_pct", "annual_cost"), *(("1", "2", "1", c) for c in cells)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234", "0,5", "1.234.567,89", ",00"], [1234, 0.5, 1234567.89, 0]),
        (["1,234", "0.5", "1,234,567.89"], [1234, 0.5, 1234567.89]),
        (["1.234", "12.5"], [1.234, 12.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1\xa0234,5", "1,5E+03", "−2,5", "(3,5)"], [1234.5, 1500, -2.5, -3.5]),
        (["R$ 1.234,50", "-R$ 2,00", "R$ -"], [1234.5, -2, 0]),
        (["-", "N/D", "", "NaN", "0E-8"], [None, None, None, None, 0]),
    ],
)
def test_a_column_settles_its_own_marks(read, cells, values):
    assert read("circuits", costs(*cells)).column("annual_cost") == values


@pytest.mark.parametrize("cell", ["1.234", "1,234"])
def test_a_mark_that_nothing_settles_asks_for_the_hint(read, refusal, cell):
    message = refusal("circuits", costs("7", cell))
    assert f'line 3: "{cell}" in column "annual_cost" may have a decimal mark or' in message
    assert read("circuits", costs(cell), decimal=cell[1]).column("annual_cost") == [1.234]


def test_a_value_far_down_settles_the_column(read):
    loaded = read("circuits", costs(*["1.234"] * 10_050, "0,5"))
    assert loaded.rows("sum(annual_cost)", "") == [(1234 * 10_050 + 0.5,)]


def test_a_doubtful_column_follows_the_others_and_says_so(read):
    loaded = read("circuits", "from_bus;to_bus;x_pct;annual_cost\n1;2;0,5;1.234\n")
    assert loaded.column("annual_cost") == [1234]
    assert "was read as having a thousands mark" in loaded.warnings


def test_between_commas_a_point_is_the_decimal_mark(read):
    assert read("circuits", costs("1.234", separator=",")).column("annual_cost") == [1.234]


def test_every_unreadable_cell_is_reported_at_once(refusal):
    cells = ["0,5", "1,5", "2.5", "1.23,4", "1_000", "inf", "#REF!", "5%", "0x10", "1e999"]
    message = refusal("circuits", costs(*cells))
    assert [line.split('"')[1] for line in message.splitlines()] == cells[2:]
    assert "is not a number with a decimal comma, as this column has" in message


def test_a_percent_sign_counts_in_the_unit_of_the_column(read):
    assert read("circuits", "de;para;x_pct\n1;2;5,2%\n").column("x_pct") == [5.2]
    assert read("circuits", "de;para;X (pu)\n1;2;5%\n").column("x_pct") == [5]
    assert read("generators", "usina;barra;potencia;share\nA;1;9;25%\n").column("share") == [0.25]
