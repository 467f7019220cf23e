"""The groups of border assets, each with its revenue and the buses that pay it (.RDF)."""

from collections.abc import Iterator

from rateio.etl.networks.fixed_columns import Fields, Record, identifier, number
from rateio.etl.networks.nodal_deck.files import END, DeckFile, unused_name

_REVENUE: Fields = {
    "transmitter": identifier("the transmitter", 1, 5),
    "revenue": number("the revenue", 6, 30),
}
_BUS: Fields = {"bus": identifier("the bus", 1, 5)}
_OPENING = "nome"
_THOUSAND = 1000.0

Rows = list[tuple[int, str]]


def read_border(file: DeckFile) -> tuple[list[Record], list[Record]]:
    """Return the rows of `border_groups` and `border_buses`."""
    groups: dict[str, Record] = {}
    members: dict[tuple[str, str], Record] = {}
    for line, title, (revenue_rows, bus_rows) in _groups(file):
        name = unused_name(title or _OPENING, groups)
        revenues = [file.record(*row, _REVENUE, *_REVENUE) for row in revenue_rows]
        revenue = sum(record["revenue"] for record in revenues if record) * _THOUSAND
        groups[name] = {"border_group": name, "revenue": revenue, "line": line}
        for row in bus_rows:
            if record := file.record(*row, _BUS, "bus"):
                members.setdefault((name, record["bus"]), record | {"border_group": name})
    return list(groups.values()), list(members.values())


def _groups(file: DeckFile) -> Iterator[tuple[int, str, list[Rows]]]:
    """Yield each group's line and title, with its two lists of rows."""
    groups: list[tuple[int, str, list[Rows]]] = []
    for line, content in file.rows():
        if content.lower().startswith(_OPENING):
            groups.append((line, " ".join(content[len(_OPENING) :].split()), [[]]))
        elif content.strip() == END:
            if groups:
                groups[-1][2].append([])
        elif groups and len(groups[-1][2]) <= 2:
            groups[-1][2][-1].append((line, content))
        else:
            remedy = f'Open a group with a line that starts with "{_OPENING}".'
            file.log.refuse(line, "this line belongs to no group", remedy)
    for line, title, lists in groups:
        if len(lists) > 2:
            yield line, title, lists[:2]
        else:
            remedy = f"End its revenues with a line {END}, and its buses with another."
            file.log.refuse(line, f'group "{title}" is not closed', remedy)
