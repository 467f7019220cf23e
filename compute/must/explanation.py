"""The terminal's headlines, and what a MW more or less would cost at a point."""

from collections.abc import Iterator

from rateio.compute.contract import Context, Explanation
from rateio.compute.must.settings import MustSettings

_PARTS = {
    "contract_cost": "Contract",
    "excess_cost": "Demand above the contract",
    "reduction_cost": "Cut that is still paid for",
    "overrun_cost": "Overrun penalty",
    "overcontracting_cost": "Overcontracting penalty",
}


def summary(context: Context, settings: MustSettings) -> list[str]:
    db, rule = context.db, settings.declared_rule
    contracts = db.rows(
        """select strategy, year, count(distinct point),
            list(distinct period order by period desc),
            sum(must_mw) filter (period = 'peak'), sum(must_mw) filter (period = 'offpeak'),
            sum(expected_cost), sum(overrun_cost + overcontracting_cost)
        from must_contracts
        where rule = $rule and year is not distinct from (select min(year) from must_contracts)
        group by strategy, year order by list_position($strategies, strategy)""",
        rule=rule,
        strategies=list(settings.strategies),
    )
    lines = []
    for strategy, year, points, periods, peak_mw, offpeak_mw, cost, penalty in contracts:
        mw = {"peak": peak_mw, "offpeak": offpeak_mw}
        amounts = " and ".join(f"{mw[period]:,.1f} MW {period}" for period in periods)
        lines.append(
            f"{strategy}{f', {year}' if year else ''}: {amounts} at {points:,} "
            f"point{'s' * (points > 1)}; expected R$ {cost:,.0f}, with R$ {penalty:,.0f} in "
            "penalties"
        )
    settled = db.rows(
        """select year, max(month), sum(cost), sum(overrun_cost + overcontracting_cost)
        from must_settlement where rule = $rule group by year""",
        rule=rule,
    )
    return lines + [
        f"settlement to {month:02}/{year}: R$ {cost:,.2f}, with R$ {penalty:,.2f} in penalties"
        for year, month, cost, penalty in settled
    ]


def explain(context: Context, settings: MustSettings, point: str) -> list[Explanation]:
    return [*_margins(context, point), *_bills(context, settings, point)]


def _margins(context: Context, point: str) -> Iterator[Explanation]:
    """Explain the first year's declared contracts, then the change of a MW either way."""
    chosen = context.db.records(
        """from must_contracts where point = $point and declared
        qualify rank() over (order by year) = 1 order by period desc""",
        point=point,
    )
    for contract in chosen:
        year = f" {contract['year']}" if contract["year"] else ""
        name = f"{point}, {contract['period']}{year}"
        yield _explanation(
            f"{name}: expected cost of {contract['must_mw']:,.3f} MW at "
            f"{contract['tariff']:.3f} R$/kW·month ({contract['strategy']}, {contract['rule']})",
            {part: contract[part] for part in _PARTS},
        )
        for step_mw, word in ((1, "more"), (-1, "less")):
            beside = context.db.records(
                """from must_cost_curve where point = $point and period = $period and rule = $rule
                and year is not distinct from $year and abs(must_mw - $mw) < 1e-8 limit 1""",
                **{column: contract[column] for column in ("point", "period", "rule", "year")},
                mw=contract["must_mw"] + step_mw,
            )
            for other in beside:
                change = {part: other[part] - contract[part] for part in _PARTS}
                yield _explanation(f"{name}: change in expected cost with 1 MW {word}", change)


def _bills(context: Context, settings: MustSettings, point: str) -> Iterator[Explanation]:
    parts = [part for part in _PARTS if part != "reduction_cost"]
    sums = ", ".join(f"sum({part} order by month) as {part}" for part in parts)
    for bill in context.db.records(
        f"""select period, year, max(month) as month, {sums} from must_settlement
        where point = $point and rule = $rule group by period, year order by period desc""",
        point=point,
        rule=settings.declared_rule,
    ):
        title = f"{point}, {bill['period']}: billed to {bill['month']:02}/{bill['year']}"
        yield _explanation(title, {part: bill[part] for part in parts})


def _explanation(title: str, costs: dict[str, float]) -> Explanation:
    parts = [(_PARTS[part], round(cost, 2) + 0.0) for part, cost in costs.items()]
    return Explanation(title, "R$", parts, round(sum(cost for _, cost in parts), 2))
