import duckdb
import pytest

import rateio
from rateio.schema.connection import scratch
from rateio.schema.tables import meta


def test_a_swallowed_error_does_not_pass_for_a_commit():
    def swallow(db):
        with db.transaction():
            db.add(meta.FORMAT, version=9)
            with pytest.raises(duckdb.ConversionException):
                db.execute("select 'x'::integer")

    with scratch() as db:
        with pytest.raises(duckdb.Error):
            swallow(db)
        assert db.value("select count(*) from meta.format") == 1


def test_plain_duckdb_reads_every_view_and_finds_every_column_described(two_buses):
    database = rateio.run(two_buses, reports=False).database
    with duckdb.connect(database, config={"autoload_known_extensions": False}) as plain:
        ours = "database_name = 'rateio' and not internal"
        views = plain.sql(f"select schema_name, view_name from duckdb_views() where {ours}")
        counts = {
            name: plain.sql(f"select count(*) from {schema}.{name}").fetchone()[0]
            for schema, name in views.fetchall()
        }
        undescribed = plain.sql(
            f"""select table_name, column_name from duckdb_columns()
                where {ours} and coalesce(comment, '') = ''"""
        )
        assert undescribed.fetchall() == []
    assert counts["nodal_charges"] == 2


def test_a_later_table_overrides_an_earlier_one_by_key(two_buses, write):
    write("costs.csv", "from_bus,to_bus,annual_cost\nB,A,3000\n")
    overrides = {"inputs.circuits": ["circuits.csv", "costs.csv"]}
    run = rateio.run(two_buses, overrides=overrides, reports=False)
    merged = run.sql("select from_bus, to_bus, x_pct, annual_cost from circuits")
    assert merged.to_numpy().tolist() == [["A", "B", 10, 3000]]
    assert sorted(run.sql("from input.circuits").annual_cost) == [1000, 3000]
