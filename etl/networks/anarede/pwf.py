"""Reads a PWF file into the equipment that is in service at its end."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rateio.etl.networks.anarede import layouts
from rateio.etl.networks.anarede.dc_links import dc_links
from rateio.etl.networks.anarede.records import final_circuits, final_state, removes
from rateio.etl.networks.anarede.sections import Section, read_sections
from rateio.etl.networks.fixed_columns import Fields, Record, number, read_record
from rateio.etl.networks.log import Log

_PLACEHOLDER_KV = 990
_BYPASS_X_PCT = 0.001


@dataclass(frozen=True)
class Pwf:
    """Records have the fields named in `layouts`. Impedances are on the file's `base_mva`."""

    old_layout: bool
    base_mva: float
    buses: list[Record]
    buses_off: set[str]
    circuits: list[Record]
    dc_links: list[Record]
    individual_loads: list[Record]
    generator_limits: dict[str, Record]
    area_names: dict[str, str]
    group_kv: dict[str, float]


def read_pwf(lines: Sequence[str], log: Log, bus_fields: Fields | None = None) -> Pwf:
    """Raise all the faults in `log`, if any. `bus_fields` replaces DBAR's from column 25 on."""
    sections = read_sections(lines, log)
    if not any(section.code == "DBAR" and section.rows for section in sections):
        remedy = "Give an ANAREDE text file (.pwf), a Programa Nodal deck (.DC) or a MATPOWER case."
        log.refuse(None, "there is no DBAR section with buses", remedy)
        log.stop_if_refused()
    old = layouts.is_old(sections)
    layout = layouts.OLD if old else layouts.CURRENT
    if bus_fields is not None:
        layout = {**layout, "DBAR": {**layouts.BUS_IDENTITY, **bus_fields}}
    records = _records(sections, layout, log)
    base_mva = _base_mva(sections, log)
    log.stop_if_refused()

    buses = final_state(records["DBAR"], "bus", "bus", log)
    off = {name for name, bus in buses.items() if bus["status"] == "D"}
    removed_on = {bus["bus"]: bus["line"] for bus in records["DBAR"] if removes(bus)}

    def in_service(equipment: Sequence[Record], *ends: str) -> list[Record]:
        return [
            record
            for record in equipment
            if "D" not in (record.get("status"), record.get("from_end"), record.get("to_end"))
            and not any(record[end] in off for end in ends)
            and all(record["line"] > removed_on.get(record[end], 0) for end in ends)
        ]

    circuits = final_circuits(sorted(records["DLIN"] + records["DCSC"], key=_line), log)
    individual_loads = in_service(_individual_loads(records["DCAI"], log), "bus")
    for load in individual_loads:
        if load["bus"] not in buses:
            cause = f'the load\'s bus "{load["bus"]}" is not in DBAR'
            log.refuse(load["line"], cause, "Add the bus or correct the load.")
    pwf = Pwf(
        old,
        base_mva,
        [bus for name, bus in buses.items() if name not in off],
        off,
        [_bypassed(c, log) for c in in_service(circuits, "from_bus", "to_bus")],
        in_service(dc_links(records, log), "from_bus", "to_bus"),
        individual_loads,
        _generator_limits(records["DGER"]),
        {area["area"]: area["name"].strip("* ") for area in records["DARE"] if area["name"]},
        {g["group"]: g["kv"] for g in records["DGBT"] if 0 < (g["kv"] or 0) < _PLACEHOLDER_KV},
    )
    log.stop_if_refused()
    return pwf


def _line(record: Record) -> int:
    return int(record["line"])


def _records(
    sections: Sequence[Section], layout: layouts.Layout, log: Log
) -> Mapping[str, list[Record]]:
    records: dict[str, list[Record]] = defaultdict(list)
    for section in (section for section in sections if section.rows and section.code != "DCTE"):
        if fields := layout.get(section.code):
            records[section.code] += [read_record(*row, fields, log) for row in section.rows]
        elif section.code == "DGER":
            log.warn(
                section.line,
                "DGER is not read in the old layout.",
                "A seção DGER não é lida no formato antigo.",
            )
        else:
            cause = f"{section.code} cannot be read in the old layout"
            log.refuse(section.line, cause, "Save the case again from a current ANAREDE.")
    return records


def _base_mva(sections: Sequence[Section], log: Log) -> float:
    base_mva = 100.0
    for line, content in (row for s in sections if s.code == "DCTE" for row in s.rows):
        if (start := content.upper().find("BASE")) >= 0:
            field = number("BASE", start + 5, start + 12)
            base_mva = read_record(line, content, {"base": field}, log)["base"] or 0.0
            if base_mva <= 0:
                log.refuse(line, "BASE is not a positive number", "Give the base in MVA.")
    return base_mva


def _individual_loads(records: Sequence[Record], log: Log) -> list[Record]:
    for record in records:
        group = record["group"] or f"on line {record['line']}"
        record["key"] = record["bus"] and f"{record['bus']}, group {group}"
    return list(final_state(records, "key", "load at bus", log).values())


def _generator_limits(records: Sequence[Record]) -> dict[str, Record]:
    """Every bus has limits, so that a record here only ever changes them."""
    limits: dict[str, Record] = {}
    for record in records:
        given = {field: value for field, value in record.items() if value is not None}
        limits[record["bus"]] = {} if removes(record) else limits.get(record["bus"], {}) | given
    return limits


def _bypassed(circuit: Record, log: Log) -> Record:
    if circuit.get("bypass") != "L":
        return circuit
    log.warn(
        circuit["line"],
        f"Series compensator {circuit['key']} is bypassed: its reactance was taken as 0.001%.",
        f"O compensador série {circuit['key']} está em bypass: adotou-se a reatância de 0,001%.",
        "info",
    )
    return circuit | {"x_pct": _BYPASS_X_PCT}
