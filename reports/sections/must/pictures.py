"""Why the contracts lie where they do: cost against contract, and demand against the penalties."""

from typing import Any

from rateio.reports import charts
from rateio.reports.document import Block, Figure, Heading, Paragraph, Subject
from rateio.reports.sections.must.words import first_year, word, worded

_OF_CONTRACT = "point = $point and period = $period and year is not distinct from $year"
_MOST_POINTS = 6


def blocks(subject: Subject) -> list[Block]:
    """Draw each period of a single point, or else the costliest contract and its peers."""
    say = subject.say
    declared = subject.db.records(f"""
        from must_contracts join must_rules using (rule) where declared and {first_year()}
        order by expected_cost desc, point, period""")
    if not declared:
        return []
    costliest, is_single = declared[0], len({contract["point"] for contract in declared}) == 1
    drawn = declared if is_single else [costliest]
    name, amount = _name(subject, costliest), say.quantity(costliest["must_mw"], "MW", 1)
    cost = say.short_money(costliest["expected_cost"])
    peers = [c for c in declared if c["period"] == costliest["period"] and c["must_mw"] > 0]
    return [
        Heading(say("Cost and demand", "Custo e demanda")),
        Paragraph(
            say(
                f"The costliest contract ({name}) is of {amount}, at an expected {cost}. A smaller "
                "contract pays more for overruns, and a larger one for capacity that goes unused.",
                f"O contrato de maior custo ({name}) é de {amount}, com custo esperado de {cost}. "
                "Um contrato menor paga mais por ultrapassagens; um maior, por capacidade ociosa.",
            )
        ),
        *(draw(subject, contract) for contract in drawn for draw in (_cost_curve, _demand_fan)),
        *([_relative_costs(subject, peers[:_MOST_POINTS])] if len(peers) > 1 else []),
    ]


def _relative_costs(subject: Subject, contracts: list[dict[str, Any]]) -> Figure:
    say, series = subject.say, {}
    for contract in contracts:
        curve = subject.db.frame(
            f"""select 100 * (must_mw / $mw - 1) as x, 100 * (expected_cost / $cost - 1) as y
            from must_cost_curve where {_OF_CONTRACT} and rule = $rule and abs(x) <= 15
            order by must_mw""",
            mw=contract["must_mw"],
            cost=contract["expected_cost"],
            rule=contract["rule"],
            **_key(contract),
        )
        series[contract["point"]] = curve["x"], curve["y"]
    chart = charts.lines(
        say,
        series,
        say("Change in the MUST (%)", "Variação do MUST (%)"),
        say("Change in expected cost (%)", "Variação do custo esperado (%)"),
    )
    period = word(say, contracts[0]["period"]).lower()
    return Figure(
        say(
            f"Cost of departing from the MUST to declare: largest points, {period}",
            f"Custo de se afastar do MUST a declarar: maiores pontos, {period}",
        ),
        chart,
    )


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
    above = {say("Overrun", "Ultrapassagem"): must_mw * (1 + contract["overrun_tolerance"])}
    floor_mw = must_mw * (1 - contract["overcontracting_tolerance"])
    below = {say("Overcontracting", "Sobrecontratação"): floor_mw}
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
        levels={"MUST": must_mw},
        above=above if contract["overrun_factor"] else None,
        below=below if contract["overcontracting_factor"] else None,
    )
    caption = say("Monthly demand and penalty bands", "Demanda mensal e faixas de penalidade")
    note = say(
        "Overcontracting is charged only if the demand of all twelve months lies in its band.",
        "Só há sobrecontratação se a demanda de todos os doze meses ficar na sua faixa.",
    ) * bool(contract["overcontracting_factor"])
    return Figure(f"{caption}: {_name(subject, contract)}", chart, note)


def _key(contract: dict[str, Any]) -> dict[str, object]:
    return {column: contract[column] for column in ("point", "period", "year")}


def _name(subject: Subject, contract: dict[str, Any]) -> str:
    return f"{contract['point']}, {word(subject.say, contract['period']).lower()}"
