"""Where each field stands, in the layout with five-digit bus numbers and in the old one."""

import re
from collections.abc import Mapping, Sequence

from rateio.etl.networks.anarede.sections import Section
from rateio.etl.networks.fixed_columns import Field, Fields, identifier, letter, number, text

Layout = Mapping[str, Fields]


def _operation(column: int) -> Field:
    return letter("the operation", column, "AEM012")


def _status(column: int) -> Field:
    return letter("the status", column, "LD")


def _bus_values(voltage_column: int) -> Fields:
    """Few of these are used, but a fault in any of them may be the only sign of shifted columns."""
    labels = {
        "generation_mw": "Pg",
        "generation_mvar": "Qg",
        "least_mvar": "Qn",
        "most_mvar": "Qm",
        "controlled_bus": "Bc",
        "load_mw": "Pl",
        "load_mvar": "Ql",
        "shunt_mvar": "Sh",
    }
    widths = {"Bc": 6 if voltage_column == 25 else 5}
    fields = {
        "voltage": number("V", voltage_column, voltage_column + 3),
        "angle": number("A", voltage_column + 4, voltage_column + 7),
    }
    first = voltage_column + 8
    for name, label in labels.items():
        width = widths.get(label, 5)
        fields[name] = number(label, first, first + width - 1)
        first += width
    return fields


def _circuit_values(r_column: int, rating_column: int) -> Fields:
    return {
        "r_pct": number("R%", r_column, r_column + 5, decimals=2),
        "x_pct": number("X%", r_column + 6, r_column + 11, decimals=2),
        "charging_mvar": number("Mvar", r_column + 12, r_column + 17, used=False),
        "tap": number("Tap", r_column + 18, r_column + 22, decimals=3),
        "least_tap": number("Tmn", r_column + 23, r_column + 27, used=False),
        "most_tap": number("Tmx", r_column + 28, r_column + 32, used=False),
        "phase_shift_deg": number("Phs", r_column + 33, r_column + 37, decimals=2),
        "capacity_mw": number("Cn", rating_column, rating_column + 3),
    }


BUS_IDENTITY: Fields = {
    "bus": identifier("the bus", 1, 5),
    "operation": _operation(6),
    "status": _status(7),
    "type": letter("the type", 8, "0123"),
    "group": text("Gb", 9, 10),
    "name": text("the name", 11, 22),
}

_EITHER: Layout = {
    "DGBT": {"group": text("G", 1, 2), "kv": number("kV", 4, 8)},
    "DELO": {
        "link": identifier("the link", 1, 4),
        "operation": _operation(6),
        "status": _status(43),
    },
    "DCBA": {
        "dc_bus": identifier("the DC bus", 1, 4),
        "operation": _operation(6),
        "kv": number("Vd", 24, 28),
        "link": identifier("the link", 72, 75),
    },
    "DCLI": {
        "from_bus": identifier("De", 1, 4),
        "operation": _operation(6),
        "to_bus": identifier("Pa", 9, 12),
        "circuit": identifier("Nc", 13, 14),
        "r_ohm": number("R", 18, 23),
    },
    "DCNV": {
        "converter": identifier("the converter", 1, 4),
        "operation": _operation(6),
        "bus": identifier("CA", 8, 12),
        "dc_bus": identifier("CC", 14, 17),
        "role": letter("T", 24, "RI"),
    },
    "DCCV": {
        "converter": identifier("the converter", 1, 4),
        "operation": _operation(6),
        "control": letter("C", 10, "PC"),
        "set_value": number("Vsp", 12, 16),
    },
}

CURRENT: Layout = {
    **_EITHER,
    "DBAR": {**BUS_IDENTITY, **_bus_values(25), "area": identifier("the area", 74, 76)},
    "DLIN": {
        "from_bus": identifier("De", 1, 5),
        "from_end": _status(6),
        "operation": _operation(8),
        "to_end": _status(10),
        "to_bus": identifier("Pa", 11, 15),
        "circuit": identifier("Nc", 16, 17),
        "status": _status(18),
        **_circuit_values(21, 65),
    },
    "DCSC": {
        "from_bus": identifier("De", 1, 5),
        "operation": _operation(7),
        "to_bus": identifier("Pa", 10, 14),
        "circuit": identifier("Nc", 15, 16),
        "status": _status(17),
        "bypass": letter("the bypass", 19, "LD"),
        "x_pct": number("Xv", 38, 43, decimals=2),
        "capacity_mw": number("Cn", 61, 64),
    },
    "DCAI": {
        "bus": identifier("the bus", 1, 5),
        "operation": _operation(7),
        "group": identifier("Gr", 10, 11),
        "status": _status(13),
        "units": number("U", 15, 17),
        "units_in_service": number("UOp", 19, 21),
        "load_mw": number("P", 23, 27),
    },
    "DGER": {
        "bus": identifier("the bus", 1, 5),
        "operation": _operation(7),
        "min_mw": number("Pmn", 9, 14),
        "capacity_mw": number("Pmx", 16, 21),
    },
    "DARE": {"area": identifier("the area", 1, 3), "name": text("the name", 19, 54)},
}

OLD: Layout = {
    **_EITHER,
    "DBAR": {
        "bus": identifier("the bus", 1, 4),
        "operation": _operation(6),
        "status": _status(7),
        "type": letter("the type", 8, "0123"),
        "group": text("B", 9, 9),
        "name": text("the name", 10, 21),
        **_bus_values(23),
        "area": identifier("the area", 71, 72),
    },
    "DLIN": {
        "from_bus": identifier("De", 1, 4),
        "operation": _operation(6),
        "to_bus": identifier("Pa", 9, 12),
        "circuit": identifier("Nc", 13, 14),
        "status": _status(15),
        **_circuit_values(18, 61),
    },
    "DARE": {"area": identifier("the area", 1, 4), "name": text("the name", 20, 55)},
}

_OLD_BUS = re.compile(r".{3}\d .{17}(?: [89]\d\d|1[012]\d\d|    )")


def is_old(sections: Sequence[Section]) -> bool:
    """Go by the first DBAR's ruler or, without one, by where its numbers and voltages stand."""
    buses = next(section for section in sections if section.code == "DBAR" and section.rows)
    if re.match(r"\(N(o\)|o \)|um\))", buses.ruler, re.IGNORECASE):
        return buses.ruler[3] == ")"
    return all(_OLD_BUS.match(content.ljust(26)) for _, content in buses.rows)
