"""What the chosen contracts are expected to cost, alone and together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rateio.compute.grid.arrays import Floats
from rateio.compute.must.billing import Costs, Outlook, yearly_costs
from rateio.compute.must.contracts import Contract, by_year, in_blocks
from rateio.compute.must.optimum import CostCurve
from rateio.compute.must.risk import Aim, cvar, joint_optimum_mw
from rateio.compute.must.rules import Rule
from rateio.compute.must.settings import MustSettings, RiskSettings
from rateio.compute.must.study import Study
from rateio.compute.stacking import Rows, stacked

_CURVE_STEPS = 41
_CURVE_MARGIN = 0.15
_QUANTILES = (5, 25, 50, 75, 95)


def appraise(study: Study, contracts: Sequence[Contract]) -> dict[str, pd.DataFrame]:
    """Return the tables that describe the contracts."""
    settings = study.settings
    groups = defaultdict(list)
    for table, rows in in_blocks(
        study.context, _appraise, settings, contracts, "Costing contracts"
    ):
        groups[table].append(rows)
    first, *others = study.scenarios.values()
    if all(first.matches(other) for other in others):
        years = by_year(contracts)
        groups["must_risk"] = [rows for year in years for rows in _risk_rows(settings, year)]
        if settings.risk:
            groups["must_frontier"] = list(_frontier_rows(study, settings.risk, years[0]))
    return {table: stacked(rows) for table, rows in groups.items()}


def _appraise(settings: MustSettings, contracts: Sequence[Contract]) -> list[tuple[str, Rows]]:
    found = []
    for contract in contracts:
        found.append(("must_demand", _demand_rows(contract)))
        for name, rule in settings.applied_rules.items():
            found.append(("must_cost_curve", _curve_rows(contract, name, rule)))
            found += [("must_contracts", row) for row in _contract_rows(settings, contract, name)]
    return found


def _contract_rows(settings: MustSettings, contract: Contract, name: str) -> Iterator[Rows]:
    outlook, rule = contract.outlook, settings.applied_rules[name]
    existing = None
    if contract.existing_mw is not None:
        existing = yearly_costs(outlook, rule, contract.existing_mw).total
    strategies = [s for s in settings.strategies if (name, s) in contract.chosen_mw]
    for strategy in strategies:
        must_mw = contract.chosen_mw[name, strategy]
        costs = yearly_costs(outlook, rule, must_mw)
        saving = None if existing is None else (existing - costs.total).round(2) + 0.0
        yield {
            **contract.key(),
            "rule": name,
            "strategy": strategy,
            "must_mw": must_mw,
            "tariff": float((outlook.tariff[0] + outlook.tariff[-1]) / 2),
            "expected_cost": outlook.mean(costs.total),
            **{part: outlook.mean(cost) for part, cost in costs._asdict().items()},
            "penalty_probability": _chance(outlook, costs.penalty),
            "overrun_probability": _chance(outlook, costs.overrun_cost),
            "overcontracting_probability": _chance(outlook, costs.overcontracting_cost),
            "standard_error": outlook.standard_error(costs.total),
            "saving": None if saving is None else outlook.mean(saving),
            "saving_standard_error": None if saving is None else outlook.standard_error(saving),
            "route": contract.connection.route,
            "declared": name == settings.declared_rule and strategy == strategies[0],
        }


def _chance(outlook: Outlook, cost: Floats) -> float:
    return min(round(outlook.mean(np.sign(cost)), 12), 1.0)


def _curve_rows(contract: Contract, name: str, rule: Rule) -> Rows:
    """Cover the likely contracts, and each chosen one with a MW either side of it."""
    outlook = contract.outlook
    chosen_mw = np.array([mw for key, mw in contract.chosen_mw.items() if key[0] == name])
    likely_mw = [*contract.chosen_mw.values(), outlook.mean(outlook.demand_mw.max(axis=1))]
    low_mw, high_mw = min(likely_mw) * (1 - _CURVE_MARGIN), max(likely_mw) * (1 + _CURVE_MARGIN)
    steps_mw = np.linspace(low_mw, high_mw, _CURVE_STEPS).round(3)
    beside_mw = np.round([*(chosen_mw - 1), *(chosen_mw + 1)], 9)
    must_mw = np.unique(np.maximum([*steps_mw, *chosen_mw, *beside_mw], 0))
    curve = CostCurve(outlook, rule)
    costs = curve.costs(must_mw)
    return {
        **contract.key(),
        "rule": name,
        "must_mw": must_mw,
        "expected_cost": costs.total,
        **costs._asdict(),
        **curve.chances(must_mw),
    }


def _demand_rows(contract: Contract) -> Rows:
    by_month_mw, probability = contract.outlook.demand_mw.T, contract.outlook.probability
    order = np.argsort(by_month_mw)
    sorted_mw, reached = np.take_along_axis(by_month_mw, order, 1), probability[order].cumsum(1)
    months = np.arange(12)
    return {
        **contract.key(),
        "month": months + 1,
        "mean_mw": (by_month_mw * probability).sum(axis=1),
        **{
            f"p{q:02}_mw": sorted_mw[months, (reached >= q / 100 - 1e-12).argmax(axis=1)]
            for q in _QUANTILES
        },
    }


def _risk_rows(settings: MustSettings, contracts: Sequence[Contract]) -> Iterator[Rows]:
    level = (settings.risk or RiskSettings()).level
    for name, rule in settings.applied_rules.items():
        for strategy in settings.strategies:
            if all((name, strategy) in contract.chosen_mw for contract in contracts):
                must_mw = [contract.chosen_mw[name, strategy] for contract in contracts]
                key = {"year": contracts[0].year, "rule": name, "strategy": strategy}
                yield key | _together(contracts, rule, must_mw, level)


def _frontier_rows(
    study: Study, risk: RiskSettings, contracts: Sequence[Contract]
) -> Iterator[Rows]:
    rules, strategies = study.settings.applied_rules, study.settings.passed_on_weights
    steps = [
        (r, s, weight) for r in rules for s in strategies for weight in sorted({*risk.frontier})
    ]
    for name, strategy, weight in study.context.progress.track(steps, "Risk frontier", len(steps)):
        curves = [CostCurve(contract.outlook, rules[name]) for contract in contracts]
        must_mw = joint_optimum_mw(curves, Aim(strategies[strategy], risk.level, weight))
        assert must_mw is not None
        key = {"year": contracts[0].year, "rule": name, "strategy": strategy, "weight": weight}
        totals = _together(contracts, rules[name], must_mw, risk.level)
        yield key | totals | {"total_must_mw": round(sum(must_mw), 3)}


def _together(
    contracts: Sequence[Contract], rule: Rule, must_mw: Sequence[float], level: float
) -> dict[str, float]:
    outlook = contracts[0].outlook
    parts = np.zeros((len(Costs._fields), len(outlook.probability)))
    for contract, mw in zip(contracts, must_mw, strict=True):
        parts += yearly_costs(contract.outlook, rule, mw)
    costs = Costs(*parts)
    return {
        "expected_cost": outlook.mean(costs.total),
        "expected_penalty": outlook.mean(costs.penalty),
        "penalty_cvar": cvar(costs.penalty, outlook.probability, level),
    }
