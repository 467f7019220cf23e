"""Where a sheet keeps the names, times and values of its series."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from rateio.etl.tables.hints import DateOrder, DecimalMark
from rateio.etl.tables.sheet import Sheet
from rateio.etl.tables.units import parse_unit, split_unit
from rateio.etl.tables.words import squeezed

_PREFIXES = {Fraction(1): "", Fraction(10**3): "k", Fraction(10**6): "M", Fraction(10**9): "G"}
_JOINERS = " _-/:."
_INNER_UNIT = re.compile(
    r"[(\[]?(?<![^\W_])(?<!\d )(?<!/)([km](?:wh?|wmed|var?h?))(?![^\W_]|/)[)\]]?", re.IGNORECASE
)
_RATED_VOLTAGE = re.compile(r"\d[ _]?kv$", re.IGNORECASE)
_SYMBOLS = {"power": "W", "energy": "Wh"}


@dataclass(frozen=True)
class Channel:
    """A column of values in `unit`, less those of another column if `subtracted` is given.

    `label` names its series, after the row's own name if the sheet has a column of names.
    `hour` is its header in a table with a row for each day and a column for each interval.
    """

    position: int
    unit: str | None
    label: str = ""
    subtracted: int | None = None
    hour: str | None = None


@dataclass(frozen=True)
class Layout:
    """A recognised shape. `calendar` gives the position of `time`, `date`, `hour` and the like.

    `stamps`, `date_order` and `decimal` are what the format prescribes, if anything. `totals` are
    series that add up the others, `share` is a column of pu beside one of MW, and `site` is a
    column that opens each name.
    """

    format: str
    calendar: Mapping[str, int]
    name: int | None
    channels: Sequence[Channel]
    stamps: Literal["start", "end"] | None = None
    date_order: DateOrder | None = None
    totals: tuple[str, ...] = ()
    share: int | None = None
    site: int | None = None
    decimal: DecimalMark | None = None

    def unread(self, sheet: Sheet) -> list[int]:
        read = {self.name, self.share, self.site, *self.calendar.values()}
        read.update(n for channel in self.channels for n in (channel.position, channel.subtracted))
        return [n for n, header in enumerate(sheet.headers) if header and n not in read]


def first_position(sheet: Sheet, headers: Sequence[str]) -> int | None:
    """Return where the most preferred of these headers stands, with or without a bracket."""
    positions: dict[str, int] = {}
    for position, header in enumerate(sheet.headers):
        if not active_unit(name_and_unit(header)[1]):  # `Usina (MW)` holds values
            positions.setdefault(squeezed(re.split(r"[(\[]", header)[0]), position)
    return next((positions[h] for h in map(squeezed, headers) if h in positions), None)


def active_unit(text: str) -> str | None:
    """Return `kW`, `MWh`, `pu` or the like, if that is the unit which the text spells."""
    unit = parse_unit(text)
    if unit is None or len(unit.kinds) != 1:
        return None
    [kind] = unit.kinds
    if kind == "ratio":
        return "pu" if unit.size == 1 else "%"
    known = kind in _SYMBOLS and unit.size in _PREFIXES
    return _PREFIXES[unit.size] + _SYMBOLS[kind] if known else None


def name_and_unit(header: str) -> tuple[str, str]:
    """Split `TR1 (kW)`, `TR1_kW` or `kW TR1`, but leave whole `Usina (BA)` or `SE 138 kV`."""
    unit = split_unit(header)[1]
    parsed = parse_unit(unit)
    electrical = r"[kmg](w|va)|var\b|kv\b|pu\b|p[._]u|pct\b|%" + ("|w|v" if "(" in header else "")
    if parsed is None or _RATED_VOLTAGE.search(header) or not re.search(electrical, unit.lower()):
        if inner := _INNER_UNIT.search(header):
            sides = (header[: inner.start()], header[inner.end() :])
            return " ".join(side.strip(_JOINERS) for side in sides).strip(), inner[1]
        return header, ""
    if header.rstrip().endswith((")", "]")):
        return split_unit(header)[0], unit
    words = list(re.finditer(r"[^\W_]+|%", header))
    return header[: words[-min(unit.count("_") + 1, len(words))].start()].rstrip(_JOINERS), unit
