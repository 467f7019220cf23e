"""The method in a few lines, and the hours and settings that it ran with."""

from collections.abc import Iterator

from rateio.reports.document import Block, Heading, Paragraph, Subject
from rateio.reports.sections.nodal import method as nodal
from rateio.reports.standard_tables import settings_table

_HOURS = """
    select count(*), local_time(min(time)), local_time(max(time)),
        avg(load_mw order by hour_index), avg(loss_mw order by hour_index),
        avg(variable_mw order by hour_index), avg(curtailed_mw order by hour_index)
    from hourly_hours"""


def blocks(subject: Subject) -> Iterator[Block]:
    say, given = subject.say, subject.settings
    [(count, first, last, *means_mw)] = subject.db.rows(_HOURS)
    load, loss, variable, curtailed = (say.quantity(mw, "MW", 1) for mw in means_mw)
    yield Heading(say("Method", "Método"))
    by_hour = say(
        "This is done for each hour, with that hour's load and output. An hour's charge is what "
        "the agent would pay in a year of such hours, so the mean is its annual charge.",
        "O cálculo é feito para cada hora, com a carga e a geração dessa hora. O encargo de uma "
        "hora é o que o agente pagaria em um ano de horas iguais a ela, e a média é seu encargo "
        "anual.",
    )
    yield Paragraph(f"{nodal.allocation(say)} {by_hour}")
    yield Paragraph(
        say(
            f"On average the load is {load} and the losses are {loss}.",
            f"Em média, a carga é de {load} e as perdas são de {loss}.",
        )
        + bool(means_mw[2] or means_mw[3])
        * say(
            f" Variable plants supply {variable}, after {curtailed} is curtailed.",
            f" As usinas variáveis fornecem {variable}, após um corte de {curtailed}.",
        )
    )
    period = {
        say("Hours charged", "Horas calculadas"): count,
        say("First hour", "Primeira hora"): say.time(first),
        say("Last hour", "Última hora"): say.time(last),
        say("Longest gap filled (h)", "Maior lacuna interpolada (h)"): given["fill_gap_hours"]
        or None,
    }
    yield settings_table(say, period | nodal.settings(subject, given["dispatch"] or "proportional"))
