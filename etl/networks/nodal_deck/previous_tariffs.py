"""The previous cycle's printed reports of controlled (.TCG) and stabilised (.TUA) tariffs."""

import re
from collections.abc import Iterator

from rateio.etl.networks.fixed_columns import Record
from rateio.etl.networks.nodal_deck.files import END, DeckFile

_TARIFF = r"(\d{0,6}[.,]\d+)"
_CONTROLLED = re.compile(rf"(\d{{1,5}}) (?:.* )?{_TARIFF}", re.ASCII)
_STABILISED = re.compile(rf"(.{{34}})\s+{_TARIFF}(\s.*)?", re.ASCII)
_RULE = re.compile(r"\s*X-[-X]*")


def read_controlled(file: DeckFile) -> list[Record]:
    records = []
    for line, content in _body(file):
        if match := _CONTROLLED.fullmatch(" ".join(content.split())):
            records.append({"bus": str(int(match[1])), "tariff": _tariff(match), "line": line})
        else:
            remedy = "Write the bus number, its name and a tariff such as 9.123."
            file.log.refuse(line, "this is not a bus with its controlled tariff", remedy)
    return _first_of_each(records, "bus", file)


def read_stabilised(file: DeckFile) -> list[Record]:
    records = []
    for line, content in _body(file):
        if (match := _STABILISED.fullmatch(content)) and match[1].strip():
            records.append(
                {
                    "generator": match[1].strip(),
                    "tariff": _tariff(match),
                    "in_transition": "TRANS" in (match[3] or "").upper(),
                    "line": line,
                }
            )
        else:
            remedy = "Write the name in columns 3-34, and then a tariff such as 9.123."
            file.log.refuse(line, "this is not a plant with its stabilised tariff", remedy)
    return _first_of_each(records, "generator", file)


def _body(file: DeckFile) -> Iterator[tuple[int, str]]:
    """Yield the rows under the column titles, which stand between the first two rules."""
    rows = list(file.rows())
    rules = [line for line, content in rows if _RULE.fullmatch(content)]
    if rows and len(rules) < 2:
        cause = "the column titles, between two lines of X-----X, are missing"
        file.log.refuse(None, cause, "Give the report as Programa Nodal printed it.")
        return
    body = [row for row in rows if row[0] > rules[1] and row[0] not in rules]
    if not body:
        file.log.warn(None, "The report lists no tariff.", "O relatório não traz nenhuma tarifa.")
    yield from (row for row in body if row[1].strip() != END)


def _tariff(match: re.Match[str]) -> float:
    return float(match[2].replace(",", "."))


def _first_of_each(records: list[Record], key: str, file: DeckFile) -> list[Record]:
    kept: dict[str, Record] = {}
    for record in records:
        first = kept.setdefault(record[key], record)
        if first != record | {"line": first["line"]}:
            file.log.warn(
                record["line"],
                f'"{record[key]}" has other values on line {first["line"]}, and those were used.',
                f'"{record[key]}" tem outros valores na linha {first["line"]}, que foram usados.',
            )
    return list(kept.values())
