"""Compares two versions of one table, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from rateio.schema.database import Database, identifier, literal
from rateio.schema.declare import InputTable, Table


@dataclass(frozen=True)
class RowCounts:
    added: int
    removed: int
    changed: int
    unchanged: int

    @property
    def differ(self) -> bool:
        return bool(self.added or self.removed or self.changed)

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {name}" for name, count in vars(self).items() if count)


@dataclass(frozen=True)
class Comparison:
    """`before` and `after` are queries that give rows of `table`."""

    db: Database
    table: Table
    before: str
    after: str

    def counts(self, tolerance: float = 0.0) -> RowCounts:
        """Count rows. Numbers are equal within `tolerance` of their size, or of 1 if smaller."""
        differences = [
            f"coalesce(abs(new.{name} - old.{name}) > {tolerance} * greatest(abs(old.{name}), 1), "
            f"new.{name} is distinct from old.{name})"
            if isinstance(column.type, sa.Double)
            else f"new.{name} is distinct from old.{name}"
            for column in self.table.columns
            if column.name not in self.table.key and (name := identifier(column.name))
        ]
        [row] = self.db.rows(
            f"""select count(*) filter (is_added), count(*) filter (is_removed),
                    count(*) filter (not is_added and not is_removed and differs),
                    count(*) filter (not is_added and not is_removed and not differs)
                from (select old.present is null as is_added, new.present is null as is_removed,
                          {" or ".join(differences) or "false"} as differs
                      from {self._pairs()})"""
        )
        return RowCounts(*row)

    def largest_moves(self, columns: Sequence[str], most: int) -> list[dict[str, Any]]:
        """Return the `most` largest changes in each of these columns."""
        key = ", ".join(f"new.{identifier(name)}" for name in self.table.key) or "''"
        moves = []
        for column in map(self.table.column, columns):
            name = identifier(column.name)
            moves += self.db.records(
                f"""select concat_ws(', ', {key}) as "row", {literal(column.name)} as "column",
                        old.{name} as before, new.{name} as after, after - before as change,
                        {literal(column.unit)} as unit
                    from {self._pairs()} where change != 0
                    order by abs(change) desc, "row" limit {most}"""
            )
        return moves

    def _pairs(self) -> str:
        # Two cycles contract different years, so the first year of one meets that of the other.
        key = self.table.key
        if not key and isinstance(self.table, InputTable):  # a result with no key has one row
            key = tuple(column.name for column in self.table.columns)
        parts = ["year - min(year) over ()" if n == "year" else identifier(n) for n in key]
        side = f"select *, true as present, row({', '.join(parts) or 0}) as row_key"
        return (
            f"({side} from ({self.before})) old full join ({side} from ({self.after})) new "
            "on old.row_key is not distinct from new.row_key"
        )


def number_columns(table: Table) -> list[str]:
    return [c.name for c in table.columns if isinstance(c.type, sa.Double)]
