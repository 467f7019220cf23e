"""Puts the chapter together, with its part of the first page."""

from collections.abc import Mapping, Sequence
from typing import Any

from rateio.reports.document import Block, Heading, KeyFigure, Notice, Section, Subject
from rateio.reports.language import Voice
from rateio.reports.sections.tou import figures, method, tables
from rateio.reports.sections.tou.designs import design_name, in_sentence, summaries

Summary = Mapping[str, Any]


def section(subject: Subject) -> Section:
    say, designs = subject.say, summaries(subject)
    return Section(
        title=say("Time-of-use tariff (Fio B)", "Tarifa horária (Fio B)"),
        summary=_summary(subject, designs),
        key_figures=_key_figures(say, designs[0]),
        changes=_changes(subject, designs) if subject.previous_cycle else [],
        blocks=_blocks(subject, designs),
        annex=[*tables.tariffs(subject), tables.consumers(subject)],
    )


def _blocks(subject: Subject, designs: Sequence[Summary]) -> list[Block]:
    say = subject.say
    return [
        Heading(say("Method", "Método")),
        *method.paragraphs(subject),
        method.settings(subject),
        Heading(say("Cost recovery", "Recuperação do custo")),
        *(Notice(_failure(say, row)) for row in designs if not row["converged"]),
        tables.comparison(say, designs),
        tables.reconciliation(subject, designs[0]["cost"]),
        figures.convergence(subject),
        Heading(say("Prices and load", "Preços e carga")),
        *figures.heat_map(subject),
        figures.weekday_prices(subject),
        figures.peak_day(subject),
        Heading(say("Who wins and who loses", "Quem ganha e quem perde")),
        figures.bills(subject),
        tables.classes(subject),
        *tables.equipment(say, designs),
    ]


def _summary(subject: Subject, designs: Sequence[Summary]) -> list[str]:
    say = subject.say
    cost = say.short_money(designs[0]["cost"])
    shares = say.listing(
        f"{say.percent(row['recovery'], 2)} {say('with', 'com')} {in_sentence(say, row['design'])}"
        for row in designs
    )
    recovered = say(
        f"Of a yearly cost of {cost}, and once consumers have responded, Fio B recovers {shares}.",
        f"De um custo anual de {cost}, com a resposta do mercado, o Fio B recupera {shares}.",
    )
    failures = [_failure(say, row) for row in designs if not row["converged"]]
    return [recovered, *failures, *_winner_and_loser(subject, designs[0]["design"])]


def _winner_and_loser(subject: Subject, design: str) -> list[str]:
    say, name = subject.say, in_sentence(subject.say, design)
    classes = subject.db.rows(
        f"""select class, {tables.CHANGE} from tou_classes
        where design = $design and change is not null order by change, class""",
        design=design,
    )
    least, most = (
        f"{say.percent(change, signed=True)} ({group})"
        for group, change in (classes[0], classes[-1])
    )
    sentence = say(
        f"With {name}, the change in annual cost by class runs from {least} to {most}.",
        f"Com {name}, a variação do custo anual por classe vai de {least} a {most}.",
    )
    return [sentence] if classes[0][1] < classes[-1][1] else []


def _failure(say: Voice, row: Summary) -> str:
    design = in_sentence(say, row["design"])
    design = design[0].upper() + design[1:]
    if row["death_spiral"]:
        return say(
            f"{design} is in a death spiral: each rise in Fio B drives more consumption off the "
            "grid, and the cost is not recovered.",
            f"{design} entra em espiral da morte: cada aumento do Fio B afasta mais consumo da "
            "rede, e o custo não é recuperado.",
        )
    rounds = say.count(row["iterations"], "round|rounds", "rodada|rodadas")
    return say(
        f"{design} did not converge in {rounds}; its figures are those of its best round.",
        f"{design} não convergiu em {rounds}; seus valores são os da melhor rodada.",
    )


def _key_figures(say: Voice, row: Summary) -> list[KeyFigure]:
    name = design_name(say, row["design"])
    return [
        KeyFigure(
            say("Mean Fio B", "Fio B médio"),
            say.number(row["mean_fio_b_per_mwh"], 2),
            f"R$/MWh, {name}",
        ),
        KeyFigure(
            say("Change in peak demand", "Variação da demanda máxima"),
            say.percent(row["peak_change"], signed=True),
            name,
        ),
        KeyFigure(say("Market kept", "Mercado mantido"), say.percent(row["market_kept"]), name),
    ]


def _changes(subject: Subject, designs: Sequence[Summary]) -> list[str]:
    say = subject.say
    before = dict(subject.db.rows("select design, mean_fio_b_per_mwh from previous_tou_summary"))
    row = next((row for row in designs if row["design"] in before), None)
    if row is None:
        return []
    design = in_sentence(say, row["design"])
    old, new = say.money(before[row["design"]]), say.money(row["mean_fio_b_per_mwh"])
    return [
        say(
            f"With {design}, mean Fio B is {new}/MWh, against {old}/MWh before.",
            f"Com {design}, o Fio B médio é de {new}/MWh, contra {old}/MWh antes.",
        )
    ]
