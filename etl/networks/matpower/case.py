"""Reads a case's tables, and applies the unit conversions that follow them."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rateio.etl.networks.log import Log
from rateio.etl.networks.matpower.arithmetic import evaluate
from rateio.etl.networks.matpower.statements import Statement, read_statements
from rateio.etl.networks.matpower.tables import COLUMNS, read_names, read_table

_SAVE_AGAIN = "Load the case in MATPOWER and write it out with savecase."
_DECLARATION = re.compile(
    r"function\b.*|\[[\w\s,]*\]\s*=\s*idx_\w+|define_constants|end(function)?"
)
_ASSIGNMENT = re.compile(r"(mpc\.)?([A-Za-z][\w.]*)\s*=(?!=)\s*(.*)", re.DOTALL)
_SLICE = r"mpc\.(\w+)\(\s*:\s*,([\w\s,\[\]]+)\)"
_SCALING = re.compile(rf"{_SLICE}\s*=\s*{_SLICE}\s*\.?([*/].*)")
_CELL = re.compile(r"mpc\.(\w+)\(\s*([1-9]\d*)\s*,\s*(\w+)\s*\)")
_WHOLE = {
    "bus": ("bus_i", "bus_type", "bus_area"),
    "gen": ("gen_bus",),
    "branch": ("f_bus", "t_bus", "br_status"),
    "dcline": ("f_bus", "t_bus", "br_status"),
}
_FINITE = {
    "bus": ("pd", "qd", "gs", "base_kv"),
    "gen": ("pg", "gen_status"),
    "branch": ("br_r", "br_x", "tap", "shift"),
    "dcline": ("pf", "loss0", "loss1"),
}


@dataclass(frozen=True)
class Case:
    """The tables as written, in MW and per unit, with the columns of `COLUMNS` and `line`."""

    base_mva: float
    bus: pd.DataFrame
    gen: pd.DataFrame
    branch: pd.DataFrame
    dcline: pd.DataFrame
    gencost: pd.DataFrame
    bus_names: list[str]
    gen_names: list[str]


def read_case(lines: Sequence[str], log: Log) -> Case:
    """Raise all the faults in `log`, if there are any."""
    workspace = _Workspace(log)
    for statement in _reached(read_statements(lines, log), workspace):
        try:
            workspace.apply(statement)
        except (ValueError, LookupError):
            start = " ".join(statement.text[:60].split())
            cause = f'"{start}" may change the data, and case files are never run'
            log.refuse(statement.line, cause, _SAVE_AGAIN)
    tables, base_mva = workspace.tables, workspace.variables.get("mpc_baseMVA", math.nan)
    if missing := [f"mpc.{name}" for name in ("bus", "gen", "branch") if name not in tables]:
        cause = f"this is not a MATPOWER case of version 2: it lacks {', '.join(missing)}"
        log.refuse(None, cause, _SAVE_AGAIN)
    elif not 0 < base_mva < math.inf:
        log.refuse(None, "mpc.baseMVA is not a positive number", "Give the base in MVA.")
    for name in COLUMNS:
        tables.setdefault(name, read_table(name, Statement([(0, "= []")]), log))
        _check_values(name, tables[name], log)
    log.stop_if_refused()
    _check_buses(tables["bus"], log)
    log.stop_if_refused()
    names = workspace.names
    return Case(
        base_mva, **tables, bus_names=names.get("bus_name", []), gen_names=names.get("gen_name", [])
    )


@dataclass
class _Workspace:
    log: Log
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    names: dict[str, list[str]] = field(default_factory=dict)
    variables: dict[str, float] = field(default_factory=dict)

    def apply(self, statement: Statement) -> None:
        """Raise ValueError or LookupError unless the statement has one of the known forms."""
        text = statement.text
        if _DECLARATION.fullmatch(text):
            return
        if scaling := _SCALING.fullmatch(text):
            self._scale(*scaling.groups())
        elif assignment := _ASSIGNMENT.fullmatch(text):
            self._assign(statement, *assignment.groups())
        else:
            raise ValueError(text)

    def _assign(self, statement: Statement, in_case: str | None, name: str, value: str) -> None:
        if not in_case:
            self.variables[name] = self._value(value)
        elif name == "baseMVA":
            self.variables["mpc_baseMVA"] = self._value(value)
        elif name in COLUMNS:
            if not (value.startswith("[") and value.endswith("]")):
                raise ValueError(value)
            self.tables[name] = read_table(name, statement, self.log)
        elif name in ("bus_name", "gen_name") and value.startswith("{"):
            self.names[name] = read_names(statement)

    def _scale(self, table: str, columns: str, origin: str, origin_columns: str, by: str) -> None:
        targets, origins = self._columns(table, columns), self._columns(origin, origin_columns)
        if table != origin or len(targets) != len(origins):
            raise ValueError(by)
        factor = self._value(f"1 {by}", product_only=True)
        with np.errstate(all="ignore"):
            self.tables[table][targets] = self.tables[table][origins].to_numpy() * factor

    def _value(self, text: str, *, product_only: bool = False) -> float:
        def cell(found: re.Match[str]) -> str:
            [column] = self._columns(found[1], found[3])
            return f"({float(self.tables[found[1]][column].iloc[int(found[2]) - 1])})"

        plain = _CELL.sub(cell, text).replace("mpc.baseMVA", "mpc_baseMVA")
        return evaluate(plain, self.variables, product_only=product_only)

    def _columns(self, table: str, written: str) -> list[str]:
        """Columns go by number, or by the names that MATPOWER's `idx_` functions give them."""
        known = list(self.tables[table].columns[:-1])
        words = re.findall(r"\w+", written)
        if not words or any(word in self.variables or word.startswith("0") for word in words):
            raise ValueError(written)
        return [known[int(w) - 1 if w.isdigit() else known.index(w.lower())] for w in words]


def _reached(statements: Iterator[Statement], workspace: _Workspace) -> Iterator[Statement]:
    """Leave out what stands under `if name` while `name` is 0, and all after a `return`."""
    skipping = None
    for statement in statements:
        first_word = re.split(r"\W", statement.rows[0][1].strip(), maxsplit=1)[0]
        if first_word == "return" and not skipping:
            return
        if skipping and first_word not in ("if", "else", "elseif", "for", "while", "switch", "try"):
            skipping = None if first_word in ("end", "endif") else skipping
        elif first_word == "if" and not skipping and _is_off(statement, workspace):
            skipping = statement
        else:
            yield statement
    if skipping:
        yield skipping


def _is_off(condition: Statement, workspace: _Workspace) -> bool:
    return workspace.variables.get(condition.text.removeprefix("if").strip(" ()")) == 0


def _check_values(name: str, table: pd.DataFrame, log: Log) -> None:
    for column in (*_WHOLE.get(name, ()), *_FINITE.get(name, ())):
        values, whole = table[column], column in _WHOLE[name]
        sound = values.abs() < 1e15
        faulty = table[~(sound & (values == values.round()) if whole else sound)]
        for line, value in zip(faulty["line"], faulty[column], strict=True):
            kind = "whole" if whole else "finite"
            cause = f'{column.upper()} is "{value:g}", not a {kind} number'
            log.refuse(line, cause, "Correct it.")


def _check_buses(bus: pd.DataFrame, log: Log) -> None:
    if not (bus["bus_type"] != 4).any():
        log.refuse(None, "mpc.bus has no bus in service", "Give a whole case.")
    first_lines: dict[float, int] = {}
    for number, kind, line in zip(bus["bus_i"], bus["bus_type"], bus["line"], strict=True):
        if number in first_lines:
            cause = f"bus {number:.0f} was already given on line {first_lines[number]}"
            log.refuse(line, cause, "Give it another number.")
        first_lines.setdefault(number, line)
        if kind not in (1, 2, 3, 4):
            log.refuse(line, f"BUS_TYPE is {kind:.0f}, not 1, 2, 3 or 4", "Correct it.")
