"""What the first page says of the nodal charges."""

from rateio.reports.document import KeyFigure, Subject
from rateio.reports.language import Voice
from rateio.reports.sections.grid import decimals_for
from rateio.reports.sections.nodal import words

_SIDES = """
    select side, count(*) as agents, sum(total order by agent) as total,
        sum(used order by agent) as used,
        sum(total order by agent) / nullif(sum(size_mw order by agent), 0) as mean,
        min(tariff_per_mw_year) filter (size_mw > 0) as low,
        max(tariff_per_mw_year) filter (size_mw > 0) as high
    from nodal_charges group by side order by side"""


def summary(subject: Subject) -> list[str]:
    say, sides = subject.say, subject.db.frame(_SIDES).set_index("side")
    cost, located = sides["total"].sum(), say.percent(sides["used"].sum() / sides["total"].sum())
    counts = sides["agents"].tolist()
    generators = say.count(counts[0], "generator|generators", "gerador|geradores")
    loads, money = say.count(counts[1], "load|loads", "carga|cargas"), say.short_money(cost)
    decimals, unit = decimals_for(sides["high"]), words.per_mw(say)
    generation, load = (
        _span(say, low, high, decimals) for low, high in sides[["low", "high"]].to_numpy()
    )
    return [
        say(
            f"The network's {money} a year is shared among {generators} and {loads}, {located} of "
            "it by location.",
            f"O custo da rede, de {money} por ano, é rateado entre {generators} e {loads}, sendo "
            f"{located} pela localização.",
        ),
        say(
            f"Generation pays {generation} {unit}, and load {load}.",
            f"A geração paga {generation} {unit}, e a carga, {load}.",
        ),
    ]


def _span(say: Voice, low: float, high: float, decimals: int) -> str:
    least, most = say.number(low, decimals), say.number(high, decimals)
    return least if least == most else say(f"{least} to {most}", f"de {least} a {most}")


def key_figures(subject: Subject) -> list[KeyFigure]:
    say, sides = subject.say, subject.db.frame(_SIDES)
    cost = say.short_money(sides["total"].sum())
    labels = (
        say("Mean nodal tariff of generation", "Tarifa nodal média da geração"),
        say("Mean nodal tariff of load", "Tarifa nodal média da carga"),
    )
    return [
        KeyFigure(
            say("Network cost shared", "Custo da rede rateado"), cost, say("a year", "por ano")
        ),
        *(
            KeyFigure(label, say.number(mean, decimals_for(sides["mean"])), words.per_mw(say))
            for label, mean in zip(labels, sides["mean"], strict=True)
        ),
    ]


def changes(subject: Subject, view: str, charge: str) -> list[str]:
    """Compare the column `charge` of a view of agents with the previous cycle's."""
    if subject.previous_cycle is None:
        return []
    say, db = subject.say, subject.db
    now, past = (
        say.short_money(db.value(f"select sum({charge} order by side, agent) from {table}"))
        for table in (view, f"previous_{view}")
    )
    moves = db.rows(f"""
        select agent, now.{charge} - past.{charge} as move
        from {view} now join previous_{view} past using (agent, side)
        where abs(move) >= 0.005 order by abs(move) desc, agent, side limit 1""")
    cost = say(
        f"The cost shared went from {past} to {now} a year.",
        f"O custo rateado passou de {past} para {now} por ano.",
    )
    same = say(
        f"The cost shared stays at {now} a year.", f"O custo rateado segue em {now} por ano."
    )
    sentences = [same if now == past else cost]
    for agent, move in moves:
        amount = say.short_money(abs(move))
        more = say("more", "a mais") if move > 0 else say("less", "a menos")
        sentences.append(
            say(
                f"The largest change is that of {agent}, which pays {amount} {more}.",
                f"A maior variação é a de {agent}, que paga {amount} {more}.",
            )
        )
    return sentences
