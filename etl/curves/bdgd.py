"""Reads two layers of a BDGD, exported as tables: typical days, and consumers' monthly energy."""

from collections.abc import Sequence
from dataclasses import replace

from rateio.etl.tables import limits
from rateio.etl.tables.sheet import Sheet
from rateio.etl.tables.typed import typed_query
from rateio.schema.declare import Column, number, text
from rateio.schema.tables.tou import CURVE_SHAPES

QUARTERS = [f"pot_{quarter:02}" for quarter in range(1, 97)]
MONTHS = [f"ene_{month:02}" for month in range(1, 13)]

SHAPE_COLUMNS = (
    text("cod_id", "The curve."),
    replace(CURVE_SHAPES.column("day_type"), name="tip_dia"),
    *(number(quarter, "Power in this quarter of an hour.") for quarter in QUARTERS),
)
ENERGY_COLUMNS = (
    text("cod_id", "The consumer.", optional=True),
    text("tip_cc", "Its curve.", optional=True),
    text("class", "The class, in a table of totals.", optional=True, aliases=("classe",)),
    *(number(month, "Energy of this month.", unit="kWh") for month in MONTHS),
)


def store_shapes(sheet: Sheet) -> None:
    sheet.note("format", "BDGD curves (CRVCRG)")
    rows = _sound_rows(sheet, SHAPE_COLUMNS, QUARTERS)
    hours = [f"({' + '.join(QUARTERS[start : start + 4])}) / 4" for start in range(0, 96, 4)]
    sheet.source.store(
        "curve_shapes",
        f"""select line, cod_id as curve, tip_dia as day_type,
            unnest(range(24)) as hour, unnest([{", ".join(hours)}]) as power
        from ({rows}) order by line, hour""",
    )


def store_energy(sheet: Sheet) -> None:
    """Store each consumer's months. Rows that name no consumer are totals by curve or class."""
    by_curve = "tip_cc" in sheet.source.hints.columns or sheet.has("tip_cc")
    by_class = "class" in sheet.source.hints.columns or sheet.positions(["class", "classe"])
    curve = "class" if by_class and not by_curve else "tip_cc"
    sheet.note("format", f"BDGD monthly energy, by {'class' if curve == 'class' else 'curve'}")
    columns = [replace(c, optional=False) if c.name == curve else c for c in ENERGY_COLUMNS]
    months = f"""
        select line, {curve} as curve, cod_id,
            unnest(range(1, 13)) as month, unnest([{", ".join(MONTHS)}]) as kwh
        from ({_sound_rows(sheet, columns, MONTHS)})"""
    # Consumers without a code add up. Any other repeated row stays, to be refused as one.
    added_up = "cod_id is null" if curve == "tip_cc" else "false"
    sheet.source.store(
        "monthly_energy",
        f"""select line, curve, coalesce(cod_id, curve) as consumer, month, kwh
        from ({months}) where not ({added_up})
        union all
        select min(line), curve, curve, month, sum(kwh order by kwh)
        from ({months}) where {added_up} group by curve, month""",
    )


def _sound_rows(sheet: Sheet, columns: Sequence[Column], amounts: Sequence[str]) -> str:
    """Return SQL for the rows with no empty or negative amount, since a total would hide one."""
    rows = typed_query(sheet, columns, [column.name for column in columns if column.required])
    faults = ", ".join(f"coalesce({amount} < 0, true)" for amount in amounts)
    marked = f"(select *, list_position([{faults}], true) as first_fault from ({rows}))"
    found = sheet.source.db.rows(
        f"select line, first_fault, count(*) over () from {marked} where first_fault is not null "
        f"order by line limit {limits.PROBLEMS_PER_COLUMN}"
    )
    if found:
        causes = [
            (line, f"{amounts[at - 1].upper()} is empty or negative") for line, at, _ in found
        ]
        sheet.refuse(causes, "Write the amount, or 0 if there was none.", found[0][2])
    return f"from {marked} where first_fault is null"
