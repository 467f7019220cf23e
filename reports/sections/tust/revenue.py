"""Who pays the revenue, set against what is required."""

from collections.abc import Iterator

from rateio.reports.document import Block, Heading, Paragraph, Subject
from rateio.reports.sections.tust import words
from rateio.reports.standard_tables import reconciliation


def blocks(subject: Subject) -> Iterator[Block]:
    say, db = subject.say, subject.db
    [totals] = db.records("from tust_summary")
    collected = dict(
        db.rows(
            """select category, sum(tariff * contracted_mw order by bus) * $kw_months
            from tust_parts group by category""",
            kw_months=words.KW_MONTHS_PER_MW_YEAR,
        )
    )
    if subject.settings["envelope"]:
        collected["generation"] = totals["plant_charges"]
    items = {label: collected[category] for category, label in words.categories(say).items()}
    if not subject.settings["envelope"] and (passed := totals["pass_through"]):
        label = say("Passed from generation to load", "Repassado da geração à carga")
        items[label] = -passed
        collected["generation"] -= passed
    if credit := totals["generation_credit"]:
        items[say("Collected through TUSDg", "Arrecadado pela TUSDg")] = credit
    generation = say.short_money(collected["generation"])
    load = say.short_money(collected["load_peak"] + collected["load_offpeak"])
    sentences = [
        say(
            f"For the basic network, generation pays {generation} a year and load {load}.",
            f"Pela Rede Básica, a geração paga {generation} por ano e a carga, {load}.",
        ),
        *_pass_through(subject, totals["pass_through"], totals["computed_pass_through"]),
        *_border(subject),
    ]
    yield Heading(say("Revenue", "Receita"))
    yield Paragraph(" ".join(sentences))
    yield reconciliation(say, items, totals["revenue"])


def _pass_through(subject: Subject, used: float, computed: float) -> Iterator[str]:
    say, is_given = subject.say, subject.settings["pass_through"] is not None
    if subject.settings["envelope"] and (is_given or round(computed, 2)):
        yield say(
            f"Under their regimes and start dates, the plants leave {say.money(computed)} of "
            "their half to be passed to loads.",
            f"Por seus regimes e datas de início, as usinas deixam {say.money(computed)} de sua "
            "metade para repasse à carga.",
        )
    if is_given and subject.settings["envelope"]:
        yield say(
            f"The tariffs use the given pass-through instead, {say.money(used)}, which accounts "
            "for any difference below.",
            f"As tarifas usam o repasse informado, de {say.money(used)}, o que explica eventual "
            "diferença abaixo.",
        )
    elif is_given and used:
        yield say(
            f"That includes the given pass-through, {say.money(used)}, which load pays in "
            "generation's place.",
            f"Isso inclui o repasse informado, de {say.money(used)}, que a carga paga em lugar da "
            "geração.",
        )


def _border(subject: Subject) -> Iterator[str]:
    say = subject.say
    [(count, revenue)] = subject.db.rows(
        """select count(*), sum(revenue order by border_group) from tust_borders
        where tariff is not null"""
    )
    if count:
        groups = say.count(count, "group|groups", "grupo|grupos")
        yield say(
            f"Apart from this, border tariffs collect {say.short_money(revenue)} for {groups} of "
            "assets.",
            f"À parte, as tarifas de fronteira arrecadam {say.short_money(revenue)} para {groups} "
            "de instalações.",
        )
