"""Lays out one design's outcome as the job's result tables."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from rateio.compute.grid.arrays import Floats
from rateio.compute.tou.loop import Outcome
from rateio.compute.tou.slots import KWH_PER_MWH, SHAPE, slot_keys
from rateio.compute.tou.study import Study


def tables_of(outcome: Outcome, study: Study, members: pd.DataFrame) -> dict[str, pd.DataFrame]:
    accounts = outcome.kept.response.accounts
    shifted = cost_shifted(accounts["fio_b_paid"], accounts["fio_b_avoided"])
    amounts = pd.DataFrame({"class": members["class"], **accounts, "cost_shifted": shifted})
    tables = {
        "tou_summary": _summary(outcome, study, float(shifted[accounts["pv_kw"] == 0].sum())),
        "tou_tariff": _tariff(outcome, study),
        "tou_consumers": amounts.assign(consumer_group=members["name"]),
        "tou_classes": amounts.groupby("class").sum().reset_index(),
        "tou_iterations": pd.DataFrame(map(asdict, outcome.rounds)),
    }
    return {name: rows.assign(design=outcome.design) for name, rows in tables.items()}


def cost_shifted(paid: Floats, avoided: Floats) -> Floats:
    """Return what each pays beyond its part of the same revenue, if panels avoided no Fio B."""
    gross = paid + avoided
    if not avoided.any() or gross.sum() <= 0:
        return np.zeros_like(paid)
    shifted: Floats = paid - gross * paid.sum() / gross.sum()
    return shifted


def _summary(outcome: Outcome, study: Study, shifted: float) -> pd.DataFrame:
    figures = asdict(outcome.kept.round)
    row = {
        "converged": outcome.converged,
        "death_spiral": outcome.death_spiral,
        "iterations": len(outcome.rounds),
        "kept_iteration": figures.pop("iteration"),
        "cost": study.cost,
        "revenue": study.cost * outcome.kept.round.recovery,
        "export_fio_b_share": study.export_fio_b_share,
        "cost_shifted": shifted,
    }
    return pd.DataFrame([row | figures])


def _tariff(outcome: Outcome, study: Study) -> pd.DataFrame:
    offer, response = outcome.kept.offer, outcome.kept.response
    by_slot = {
        "days": np.repeat(study.days, SHAPE[1]).astype(int),
        "period": study.periods,
        "fio_b_per_mwh": offer.fio_b * KWH_PER_MWH,
        "tariff_per_mwh": offer.market.price * KWH_PER_MWH,
        "reference_fio_b_per_mwh": study.reference_fio_b * KWH_PER_MWH,
        "reference_tariff_per_mwh": study.reference.price * KWH_PER_MWH,
        "demand_before_kw": study.reference_kw,
        "demand_after_kw": response.purchase_kw,
        "consumption_after_kw": response.consumption_kw,
        "export_kw": response.export_kw,
    }
    return slot_keys().assign(**{name: np.ravel(values) for name, values in by_slot.items()})
