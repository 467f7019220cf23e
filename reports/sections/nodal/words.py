"""Units and names that the chapters on `nodal` and `hourly` both use."""

from rateio.reports.document import Subject
from rateio.reports.language import Voice

SIDES = ("generation", "load")


def yearly(say: Voice) -> str:
    return say("R$/year", "R$/ano")


def per_mw(say: Voice) -> str:
    return say("R$/MW·year", "R$/MW·ano")


def tariff_axis(say: Voice) -> str:
    return f"{say('Tariff', 'Tarifa')} ({per_mw(say)})"


def role(say: Voice, side: str) -> str:
    return say("Generator", "Gerador") if side == "generation" else say("Load", "Carga")


def size(say: Voice, side: str) -> str:
    return say("Capacity", "Potência") if side == "generation" else say("Peak", "Demanda")


def parts(subject: Subject) -> dict[str, str]:
    """Name the columns that a charge is made of, under these settings."""
    say = subject.say
    names = {"used": say("Locational", "Locacional"), "unused": say("Stamp", "Selo")}
    if subject.settings["ties"] == "stamp":
        names["ties"] = say("Ties", "Interligações")
    return names


def dispatch(say: Voice, mode: str) -> str:
    return {
        "given": say("As given", "Informado"),
        "proportional": say("In proportion to capacity", "Proporcional à potência instalada"),
        "proportional_by_area": say("In proportion, by area", "Proporcional, por área"),
        "merit_order": say("Merit order", "Ordem de mérito"),
        "optimal": say("Least cost within circuit limits", "Menor custo, com limites de circuito"),
    }[mode]
