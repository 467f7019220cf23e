"""The series files of ONS and CCEE, which say what their columns hold by their headers alone."""

import re
from collections.abc import Mapping
from dataclasses import replace

from rateio.etl.series.layout import Channel, Layout, active_unit, name_and_unit
from rateio.etl.tables.lookups import distinct_cells
from rateio.etl.tables.sheet import Sheet
from rateio.etl.tables.words import quoted, squeezed
from rateio.schema.errors import InputError

_BALANCE_SOURCES = {
    "val_gerhidraulica": "hidraulica",
    "val_gertermica": "termica",
    "val_gereolica": "eolica",
    "val_gersolar": "solar",
}
_ONS_VALUES = {
    "val_cargaenergiahomwmed": "ONS load",
    "val_geracao": "ONS plant output",
    "val_geracaoverificada": "ONS plant output",
    "val_itemserieoriginal": "ONS distributor load",
}


def ons_layout(sheet: Sheet, calendar: Mapping[str, int], name: int | None) -> Layout | None:
    """ONS gives mean MW, in local time, stamped at the start of the hour."""
    if name is None or not sheet.positions(["din_instante", "din_ocorrencia"]):
        return None
    sources = [
        Channel(position, "MW", label)
        for header, label in _BALANCE_SOURCES.items()
        for position in sheet.positions([header])
    ]
    load = [Channel(position, "MW") for position in sheet.positions(["val_carga"])]
    title, channels = "ONS balance", sources if sheet.source.input == "generation" else load
    for header, other in _ONS_VALUES.items():
        if sheet.has(header):
            title, channels = other, [Channel(sheet.positions([header])[0], "MW")]
    if not channels:
        return None
    totals = ("SIN", "SISTEMA INTERLIGADO NACIONAL")
    return Layout(title, calendar, name, channels, "start", "day_first", totals, decimal=".")


def scde_layout(sheet: Sheet, calendar: Mapping[str, int], name: int | None) -> Layout | None:
    """CCEE gives the energy consumed (C) and generated (G) in each interval."""
    active = {}
    for position, header in enumerate(sheet.headers):
        stem, unit = name_and_unit(header)
        if squeezed(stem) in ("ativac", "ativag", "ativaconsumo", "ativageracao"):
            active[squeezed(stem)[5]] = Channel(position, active_unit(unit))
    consumed, generated = active.get("c"), active.get("g")
    channel = generated if sheet.source.input == "generation" else consumed
    if channel is None:
        return None
    if channel is consumed and generated:
        if generated.unit != channel.unit:
            cause = "Ativa C and Ativa G are in different units"
            raise InputError(sheet.problem(cause, "Give both in one."))
        channel = replace(channel, subtracted=generated.position)
    _warn_of_incomplete_readings(sheet)
    return Layout("CCEE SCDE", calendar, name, [channel], "end", "day_first")


def _warn_of_incomplete_readings(sheet: Sheet) -> None:
    for position in sheet.positions(["qualidade"]):
        for cell, seen in distinct_cells(sheet, position).items():
            if re.search("incomplet|falt|inconsist|irregular|inval|estimad", squeezed(cell)):
                sheet.warn(
                    f"CCEE marks readings as {quoted(cell)} ({seen.rows} in all). "
                    "They were loaded as reported.",
                    f"A CCEE marca leituras como {quoted(cell)} ({seen.rows} ao todo). "
                    "Elas foram carregadas como informadas.",
                    seen.line,
                )
