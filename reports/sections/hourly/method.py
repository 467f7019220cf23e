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
    supplied = say(
        f" Variable plants supply {variable}.", f" As usinas variáveis geram {variable}."
    )
    cut = say(f" Another {curtailed} is curtailed.", f" Outros {curtailed} são cortados.")
    yield Heading(say("Method", "Método"))
    yield Paragraph(
        say(
            "In each hour, a DC power flow with that hour's load and output shares the annual cost "
            "into a locational part, for the capacity that each agent uses, and a postage stamp. "
            "An hour's charge is what the agent would pay in a year of such hours, so the mean of "
            "the hours is its annual charge.",
            "A cada hora, um fluxo de potência linearizado, com a carga e a geração dessa hora, "
            "divide o custo anual em uma parcela locacional, pela capacidade que cada agente usa, "
            "e uma parcela selo. O encargo de uma hora é o que o agente pagaria em um ano de horas "
            "iguais a ela, e a média das horas é seu encargo anual.",
        )
    )
    yield Paragraph(
        say(
            f"On average the load is {load} and the losses are {loss}.",
            f"Em média, a carga é de {load} e as perdas são de {loss}.",
        )
        + supplied * bool(means_mw[2])
        + cut * (means_mw[3] >= 0.05)
    )
    period = {
        say("Hours charged", "Horas calculadas"): count,
        say("First hour", "Primeira hora"): say.time(first),
        say("Last hour", "Última hora"): say.time(last),
        say("Longest gap filled (h)", "Maior lacuna interpolada (h)"): given["fill_gap_hours"]
        or None,
    }
    yield settings_table(say, period | nodal.settings(subject, given["dispatch"] or "proportional"))
