import duckdb

from rateio.operations.comparison import Comparison, RowCounts
from rateio.schema.database import Database
from rateio.schema.tables import RESULTS


def test_the_one_row_of_a_result_with_no_key_is_compared_figure_by_figure():
    table = RESULTS["tust_summary"]
    before = "select " + ", ".join(f"1::double as {column.name}" for column in table.columns)
    after = f"select * replace (1 + 1e-12 as revenue) from ({before})"
    comparison = Comparison(Database(duckdb.connect()), table, before, after)
    assert comparison.counts() == RowCounts(added=0, removed=0, changed=1, unchanged=0)
    assert not comparison.counts(tolerance=1e-9).differ
