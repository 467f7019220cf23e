"""How each agent's charge spreads over the hours."""

from collections.abc import Iterator

import pandas as pd

from rateio.reports import charts, columns
from rateio.reports.document import Block, Column, Figure, Heading, Subject, Table
from rateio.reports.sections.grid import decimals_for
from rateio.reports.sections.nodal import words

_MOST_LISTED = 10
_STATISTICS = """
    select agent, side, bus, size_mw, mean as charge, cv, std,
        columns('^(mean|min|p50|p90|max)$') / nullif(size_mw, 0)
    from hourly_summary"""


def blocks(subject: Subject) -> Iterator[Block]:
    say, db = subject.say, subject.db
    rows = db.frame(f"{_STATISTICS} order by std desc, side, agent limit {_MOST_LISTED}")
    yield Heading(say("Spread of the charges", "Dispersão dos encargos"))
    yield Table(
        say("The agents whose charges vary most", "Agentes de encargo mais variável"),
        rows.assign(side=rows["side"].map(say.term)),
        [
            columns.text("agent", say("Agent", "Agente")),
            columns.text("side", say("Side", "Segmento")),
            *_statistics(subject, rows),
        ],
        say(
            "By standard deviation in R$. CV is the standard deviation over the mean.",
            "Por desvio-padrão em R$. CV é o desvio-padrão dividido pela média.",
        ),
    )
    for (agent,) in db.rows("""
        select agent from hourly_summary where side = 'load' and size_mw > 0
        order by std desc, agent limit 1"""):
        yield from histogram(subject, "load", agent)


def histogram(subject: Subject, side: str, agent: str) -> Iterator[Figure]:
    """Draw an agent's hours by tariff, unless they are all alike."""
    say = subject.say
    bins = subject.db.frame(
        """select hours, columns('^(lower|upper|mean|p50)$') / size_mw
        from hourly_histogram join hourly_summary using (agent, side)
        where agent = $agent and side = $side order by bin""",
        agent=agent,
        side=side,
    )
    if len(bins) > 1:
        edges = [*bins["lower"], bins["upper"].iloc[-1]]
        marks = {say("Mean", "Média"): bins["mean"][0], say("Median", "Mediana"): bins["p50"][0]}
        series = {"": (edges, bins["hours"])}
        chart = charts.binned(say, series, words.per_mw(say), say("Hours", "Horas"), marks=marks)
        yield Figure(say(f"Hours by tariff: {agent}", f"Horas por tarifa: {agent}"), chart)


def annex(subject: Subject) -> Iterator[Table]:
    say = subject.say
    captions = (
        say("Generators' hourly charges", "Encargos horários dos geradores"),
        say("Loads' hourly charges", "Encargos horários das cargas"),
    )
    for side, caption in zip(words.SIDES, captions, strict=True):
        rows = subject.db.frame(
            f"{_STATISTICS} where side = $side order by try_cast(bus as hugeint), bus, agent",
            side=side,
        )
        shown = [
            columns.text("agent", words.role(say, side)),
            columns.number("size_mw", words.size(say, side), "MW", 1, total=True),
            columns.money("charge", say("Charge", "Encargo"), words.yearly(say), total=True),
            *_statistics(subject, rows),
        ]
        yield Table(caption, rows, shown)


def _statistics(subject: Subject, rows: pd.DataFrame) -> list[Column]:
    say, decimals = subject.say, decimals_for(rows["mean"])
    titles = {
        "mean": say("Mean", "Média"),
        "min": say("Least", "Mínima"),
        "p50": say("Median", "Mediana"),
        "p90": "P90",
        "max": say("Greatest", "Máxima"),
    }
    tariffs = [columns.number(k, title, words.per_mw(say), decimals) for k, title in titles.items()]
    return [*tariffs, columns.percent("cv", "CV")]
