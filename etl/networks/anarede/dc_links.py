"""Reduces each DC pole, spread over five sections, to a transfer and a loss."""

from collections.abc import Mapping, Sequence

from rateio.etl.networks.anarede.records import final_circuits, final_state
from rateio.etl.networks.fixed_columns import Record
from rateio.etl.networks.log import Log

_COMPLETE = "Complete the link in DCBA, DCLI, DCNV and DCCV, or switch it off in DELO."


def dc_links(records: Mapping[str, Sequence[Record]], log: Log) -> list[Record]:
    links = final_state(records["DELO"], "link", "DC link", log)
    dc_buses = final_state(records["DCBA"], "dc_bus", "DC bus", log)
    controls = final_state(records["DCCV"], "converter", "converter control", log)
    dc_lines = final_circuits(records["DCLI"], log)
    converters: dict[str, list[Record]] = {link: [] for link in links}
    for converter in final_state(records["DCNV"], "converter", "converter", log).values():
        dc_bus = dc_buses.get(converter["dc_bus"])
        link = (dc_bus["link"] or "1") if dc_bus else None
        if dc_bus is None or link not in links:
            cause = f"converter {converter['converter']} belongs to no link"
            log.refuse(converter["line"], cause, "Give its DC bus in DCBA, and its link in DELO.")
            continue
        control = controls.get(converter["converter"], {})
        converters[link].append(control | converter | {"kv": dc_bus["kv"]})
    poles = (
        _pole(link, converters[name], dc_lines, log)
        for name, link in links.items()
        if link["status"] != "D"
    )
    return [pole for pole in poles if pole]


def _pole(
    link: Record, converters: Sequence[Record], dc_lines: Sequence[Record], log: Log
) -> Record | None:
    name, line = link["link"], link["line"]
    by_role = {converter["role"]: converter for converter in converters if converter["bus"]}
    if len(converters) != 2 or set(by_role) != {"R", "I"}:
        log.refuse(line, f"DC link {name} needs one rectifier and one inverter", _COMPLETE)
        return None
    rectifier, inverter = by_role["R"], by_role["I"]
    ends = {rectifier["dc_bus"], inverter["dc_bus"]}
    ohms = [dc["r_ohm"] or 0.0 for dc in dc_lines if {dc["from_bus"], dc["to_bus"]} == ends]
    needs = {
        "a DC line between its converters": ohms,
        "its rectifier's voltage": (rectifier["kv"] or 0) >= 1,
        "its rectifier's control (P or C)": rectifier.get("control"),
        "its rectifier's set value": rectifier.get("set_value") is not None,
    }
    if missing := [need for need, given in needs.items() if not given]:
        log.refuse(line, f"DC link {name} lacks {' and '.join(missing)}", _COMPLETE)
        return None
    kv, set_value = rectifier["kv"], rectifier["set_value"]
    transfer_mw = set_value if rectifier["control"] == "P" else kv * set_value / 1000
    r_ohm = 1 / sum(1 / r for r in ohms) if min(ohms) > 0 else 0.0
    current_ka = transfer_mw / kv
    return {
        "link": name,
        "from_bus": rectifier["bus"],
        "to_bus": inverter["bus"],
        "transfer_mw": transfer_mw,
        "loss_mw": r_ohm * current_ka * current_ka,
        "line": line,
    }
