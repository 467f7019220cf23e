"""The contracts: the table to declare, why they lie where they do, and their alternatives."""

from typing import Any

from rateio.reports import charts, columns
from rateio.reports.document import Block, Figure, Heading, Paragraph, Subject, Table
from rateio.reports.sections.must.words import (
    first_year,
    labels,
    must_column,
    reais,
    tariff_column,
    word,
    worded,
)

_OF_CONTRACT = "point = $point and period = $period and year is not distinct from $year"


def to_declare(subject: Subject) -> list[Block]:
    say = subject.say
    rows = worded(
        subject,
        f"from must_contracts where declared and {first_year()} order by point, period desc",
    )
    if rows.empty:
        return []
    rule, year = rows["rule"][0], rows["year"][0]
    strategy = say.listing(rows["strategy"].str.lower().unique())
    table = Table(
        say("MUST to declare", "MUST a declarar") + (f", {year}" if year else ""),
        rows,
        [
            *labels(say, rows, "point", "period"),
            must_column(),
            tariff_column(say),
            reais("expected_cost", say("Expected cost", "Custo esperado"), total=True),
            columns.percent("overrun_probability", say("Overrun", "Ultrapassagem")),
            columns.percent(
                "overcontracting_probability", say("Overcontracting", "Sobrecontratação")
            ),
        ],
        note=say(
            f"{rule}; strategy: {strategy}. The last two columns are the chance of each penalty in "
            "the year.",
            f"{rule}; estratégia: {strategy}. As duas últimas colunas são a chance de cada "
            "penalidade no ano.",
        ),
    )
    heading = Heading(say("Amounts to declare", "Montantes a declarar"))
    return [heading, table, *_other_strategy(subject), *_years(subject)]


def _other_strategy(subject: Subject) -> list[Block]:
    """Say what it would cost to avoid the penalties that the system strategy accepts."""
    say = subject.say
    [(cost, own_penalty, other_penalty)] = subject.db.rows(f"""
        with year_one as (
            select *, overrun_cost + overcontracting_cost as penalty
            from must_contracts where {first_year()}
        )
        select sum(other.expected_cost - own.expected_cost order by point, period),
            sum(own.penalty order by point, period), sum(other.penalty order by point, period)
        from year_one own join year_one other using (point, period, rule)
        where own.declared and own.strategy = 'system' and other.strategy = 'distributor'""")
    if not cost or cost < 0:
        return []
    extra, own, other = map(say.short_money, (cost, own_penalty, other_penalty))
    text = say(
        f"The system strategy accepts overruns where they cost less than a larger contract: {own} "
        "in expected penalties, which the distributor bears. The distributor strategy brings them "
        f"to {other}, and costs {extra} more in all.",
        "A estratégia do sistema aceita ultrapassagens quando elas custam menos que um contrato "
        f"maior: {own} em penalidades esperadas, a cargo da distribuidora. A estratégia da "
        f"distribuidora as leva a {other} e custa, no total, {extra} a mais.",
    )
    return [Paragraph(text)]


def _years(subject: Subject) -> list[Block]:
    if subject.settings["years"] == 1:
        return []
    say = subject.say
    rows = worded(subject, "from must_contracts where declared order by point, period desc, year")
    years = sorted(set(rows["year"]))
    wide = rows.pivot_table("must_mw", ["point", "period"], "year", sort=False).reset_index()
    shown = [*labels(say, wide, "point", "period"), *(columns.number(y, y, "MW", 3) for y in years)]
    return [Table(say("MUST to declare, by year", "MUST a declarar, por ano"), wide, shown)]


def pictures(subject: Subject) -> list[Block]:
    """Draw the costliest contract of each period."""
    say = subject.say
    largest = subject.db.records(f"""
        from must_contracts join must_rules using (rule) where declared and {first_year()}
        qualify row_number() over (partition by period order by expected_cost desc, point) = 1
        order by period desc""")
    if not largest:
        return []
    return [
        Heading(say("Cost and demand", "Custo e demanda")),
        Paragraph(
            say(
                "A smaller contract costs less until overruns outweigh the saving; a larger one "
                "risks overcontracting. The charts show the costliest point of each period.",
                "Um contrato menor custa menos até que as ultrapassagens superem a economia; um "
                "maior arrisca a sobrecontratação. Os gráficos mostram o ponto de maior custo de "
                "cada posto.",
            )
        ),
        *(draw(subject, contract) for contract in largest for draw in (_cost_curve, _demand_fan)),
    ]


def _cost_curve(subject: Subject, contract: dict[str, Any]) -> Figure:
    say, key = subject.say, _key(contract)
    curves = worded(
        subject, f"from must_cost_curve where {_OF_CONTRACT} order by rule, must_mw", **key
    )
    chosen = worded(
        subject,
        f"from must_contracts where {_OF_CONTRACT} and rule = $rule order by must_mw, strategy",
        rule=contract["rule"],
        **key,
    )
    chart = charts.lines(
        say,
        {str(n): (c["must_mw"], c["expected_cost"] / 1e6) for n, c in curves.groupby("rule")},
        "MUST (MW)",
        say("Expected cost (R$ million)", "Custo esperado (R$ milhões)"),
        marks=dict(zip(chosen["strategy"], chosen["must_mw"], strict=True)),
    )
    caption = say("Cost against contract", "Custo em função do contrato")
    return Figure(f"{caption}: {_name(subject, contract)}", chart)


def _demand_fan(subject: Subject, contract: dict[str, Any]) -> Figure:
    say, must_mw = subject.say, contract["must_mw"]
    rows = subject.db.frame(
        f"from must_demand where {_OF_CONTRACT} order by month", **_key(contract)
    )
    levels = {"MUST": must_mw}
    if contract["overrun_factor"]:
        label = say("Overrun above", "Ultrapassagem acima")
        levels[label] = must_mw * (1 + contract["overrun_tolerance"])
    if contract["overcontracting_factor"]:
        label = say("Overcontracting if all below", "Sobrecontratação se tudo abaixo")
        levels[label] = must_mw * (1 - contract["overcontracting_tolerance"])
    chart = charts.fan(
        say,
        [say.month(month) for month in rows["month"]],
        {say("Median", "Mediana"): rows["p50_mw"]},
        {
            say("90% of scenarios", "90% dos cenários"): (rows["p05_mw"], rows["p95_mw"]),
            say("50% of scenarios", "50% dos cenários"): (rows["p25_mw"], rows["p75_mw"]),
        },
        say("Month", "Mês"),
        say("Highest demand (MW)", "Demanda máxima (MW)"),
        levels=levels,
    )
    caption = say("Monthly demand and penalty bands", "Demanda mensal e faixas de penalidade")
    return Figure(f"{caption}: {_name(subject, contract)}", chart)


def comparison(subject: Subject) -> list[Block]:
    say = subject.say
    rows = worded(
        subject,
        f"""select rule, strategy, count(*) as contracts,
            sum(contract_cost + excess_cost + reduction_cost order by point, period) as passed_on,
            sum(overrun_cost order by point, period) as overrun,
            sum(overcontracting_cost order by point, period) as overcontracting
        from must_contracts where {first_year()} group by rule, strategy
        order by list_position($rules, rule), list_position($strategies, strategy)""",
        rules=subject.settings["rules"],
        strategies=subject.settings["strategies"],
    )
    if rows.empty:
        return []
    parts = [
        reais("passed_on", say("Passed on", "Repassado")),
        reais("overrun", say("Overrun", "Ultrapassagem")),
        reais("overcontracting", say("Overcontracting", "Sobrecontratação")),
    ]
    return [
        Heading(say("Strategies and rules compared", "Comparação de estratégias e regras")),
        Table(
            say("Expected cost in the first year", "Custo esperado no primeiro ano"),
            rows,
            [*labels(say, rows, "rule", "strategy"), *parts, columns.row_total("Total", parts)],
            note=say(
                "The existing contracts cover only some of the points and periods.",
                "Os contratos atuais cobrem apenas parte dos pontos e postos.",
            )
            * (rows["contracts"].nunique() > 1),
        ),
    ]


def annex(subject: Subject) -> list[Block]:
    say = subject.say
    rows = worded(subject, "from must_contracts order by rule, point, period desc, year, strategy")
    shown = [
        *labels(say, rows, "point", "period", "year", "strategy"),
        must_column(),
        reais("expected_cost", say("Expected cost", "Custo esperado")),
        reais("standard_error", say("Standard error", "Erro-padrão")),
        reais("saving", say("Saving", "Economia")),
        columns.percent("penalty_probability", say("Penalty", "Penalidade")),
    ]
    note = say(
        "The saving is against the existing contract. The standard error is that of the sampling "
        "of scenarios.",
        "A economia é em relação ao contrato atual. O erro-padrão é o da amostragem de cenários.",
    )
    caption = say("MUST by point and strategy", "MUST por ponto e estratégia")
    return [Table(f"{caption}: {rule}", own, shown, note) for rule, own in rows.groupby("rule")]


def _key(contract: dict[str, Any]) -> dict[str, object]:
    return {column: contract[column] for column in ("point", "period", "year")}


def _name(subject: Subject, contract: dict[str, Any]) -> str:
    return f"{contract['point']}, {word(subject.say, contract['period']).lower()}"
