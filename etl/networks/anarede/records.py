"""Applies each record's operation: it adds something, changes it or removes it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from rateio.etl.networks.fixed_columns import Record
from rateio.etl.networks.log import Log

_REMOVE, _CHANGE = ("E", "1"), ("M", "2")


def removes(record: Record) -> bool:
    return record.get("operation") in _REMOVE


def _adds(record: Record) -> bool:
    return record.get("operation") not in (*_REMOVE, *_CHANGE)


def final_state(records: Sequence[Record], key: str, noun: str, log: Log) -> dict[str, Record]:
    """Return what stands at the end of the file, by `key`. A blank field changes nothing."""
    state: dict[str, Record] = {}
    for record in records:
        name, line = record[key], record["line"]
        if name is None:
            log.refuse(line, f"the {noun} has no number", "Write it in the first columns.")
        elif _adds(record) and name in state:
            cause = f"{noun} {name} was already given on line {state[name]['line']}"
            log.refuse(line, cause, "Give it another number, or the operation M to change it.")
        elif _adds(record):
            state[name] = record
        elif name not in state:
            cause = f"there is no {noun} {name} above this line to change or remove"
            log.refuse(line, cause, "Save the whole case from ANAREDE, not only its changes.")
        elif removes(record):
            del state[name]
        else:
            changes = {field: value for field, value in record.items() if value is not None}
            state[name] = state[name] | changes | {"line": state[name]["line"]}
    return state


def final_circuits(records: Sequence[Record], log: Log) -> list[Record]:
    """The same for circuits, which are known by their two buses, in any order, and a number."""
    parallels = defaultdict(list)
    for record in records:
        if None in (ends := (record["from_bus"], record["to_bus"])):
            log.refuse(record["line"], "the circuit lacks one of its buses", "Write both.")
        else:
            parallels["-".join(sorted(ends, key=int))].append(record)
    for buses, group in parallels.items():
        _number_blanks(group, log)
        _align_changes(group, log)
        for record in group:
            record["key"] = f"{buses}-{record['circuit']}"
    keyed = [record for record in records if "key" in record]
    return list(final_state(keyed, "key", "circuit", log).values())


def _number_blanks(parallels: Sequence[Record], log: Log) -> None:
    taken = {record["circuit"] for record in parallels if _adds(record)}
    free = (str(number) for number in count(1) if str(number) not in taken)
    added = set()
    for record in parallels:
        if _adds(record):
            record["circuit"] = record["circuit"] or next(free)
            added.add(record["circuit"])
        elif record["circuit"] is None:
            record["circuit"] = min(added, default="1")
            if len(added) > 1:
                cause = "this changes or removes one of several parallel circuits"
                log.refuse(record["line"], cause, "Write the circuit's number.")


def _align_changes(parallels: Sequence[Record], log: Log) -> None:
    """Turn round each change that names its circuit backwards."""
    from_buses = {}
    for record in parallels:
        if _adds(record):
            from_buses[record["circuit"]] = record["from_bus"]
        elif from_buses.get(record["circuit"], record["from_bus"]) != record["from_bus"]:
            if record.get("tap") or record.get("phase_shift_deg"):
                cause = "this changes the tap or phase of a circuit that it names backwards"
                log.refuse(record["line"], cause, "Name its buses in the order first given.")
            record["from_bus"], record["to_bus"] = record["to_bus"], record["from_bus"]
            record["from_end"], record["to_end"] = record.get("to_end"), record.get("from_end")
