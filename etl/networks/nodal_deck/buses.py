"""The deck's buses and contracted loads (.DC), and where its substations are (.nbd)."""

import re
from collections.abc import Mapping

from rateio.etl.networks.anarede.pwf import Pwf
from rateio.etl.networks.fixed_columns import Field, Fields, Record, identifier, number
from rateio.etl.networks.log import Log
from rateio.etl.networks.network import agent_name
from rateio.etl.networks.nodal_deck.files import END, DeckFile


def _always_on(field: Field, written: str, line: int, log: Log) -> None:
    if written.upper() == "D":
        log.warn(
            line,
            "The bus is marked as off, but was kept in service, as Programa Nodal keeps it.",
            "A barra está marcada como desligada, mas foi mantida, como faz o Programa Nodal.",
            "info",
        )


BUS_FIELDS: Fields = {
    "status": Field("the status", 7, 7, _always_on),
    "peak_mw": number("Mtp", 59, 63),
    "offpeak_mw": number("Mtf", 69, 73),
    "area": identifier("the submarket", 77, 78),
}

_SUBMARKETS = {"1": "S", "2": "SE/CO", "3": "NE", "4": "N"}
_REFERENCE = "2"
_DECIMAL = r"(-?\d{1,4}(?:[.,]\d*)?)"
_PLACE = re.compile(rf"\s*(\d{{1,5}})\s.*?\s{_DECIMAL}\s+{_DECIMAL}\s+{_DECIMAL}", re.ASCII)
_LATITUDES_OF_BRAZIL, _LONGITUDES_OF_BRAZIL = (-35, 6), (-75, -30)


def bus_rows(pwf: Pwf, places: Mapping[str, Record], file: DeckFile) -> list[Record]:
    for bus in pwf.buses:
        if bus["area"] is None:
            cause = f"bus {bus['bus']} has no submarket in columns 77-78"
            file.log.refuse(bus["line"], cause, "Write 1 (S), 2 (SE/CO), 3 (NE) or 4 (N).")
    return [
        bus
        | {"area_name": _SUBMARKETS.get(bus["area"]), "is_reference": bus["type"] == _REFERENCE}
        | places.get(bus["bus"], {})
        for bus in pwf.buses
    ]


def load_rows(pwf: Pwf) -> list[Record]:
    return [
        {
            "load": agent_name("L", bus["bus"], bus["name"]),
            "bus": bus["bus"],
            "peak_mw": bus["peak_mw"] or 0.0,
            "offpeak_mw": bus["offpeak_mw"] or 0.0,
            "line": bus["line"],
        }
        for bus in pwf.buses
        if bus["peak_mw"] or bus["offpeak_mw"]
    ]


def read_places(file: DeckFile) -> dict[str, Record]:
    """Return voltage and coordinates by bus. No tariff depends on them, so a fault only warns."""
    places = {}
    for line, content in file.rows():
        if content.strip() == END:
            continue
        if (place := _place(content)) is None:
            file.log.warn(
                line,
                "The line gives no voltage and position within Brazil, so its bus is not on maps.",
                "A linha não traz tensão e posição dentro do Brasil, e a barra fica fora do mapa.",
                "info",
            )
        else:
            places[place.pop("bus")] = place
    return places


def _place(content: str) -> Record | None:
    if not (match := _PLACE.fullmatch(" ".join(content.split()))):
        return None
    kv, latitude, longitude = (float(part.replace(",", ".")) for part in match.groups()[1:])
    (south, north), (west, east) = _LATITUDES_OF_BRAZIL, _LONGITUDES_OF_BRAZIL
    if kv < 0 or not (south <= latitude <= north and west <= longitude <= east):
        return None
    return {"bus": str(int(match[1])), "kv": kv, "latitude": latitude, "longitude": longitude}
