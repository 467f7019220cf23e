"""Each plant's regime, tariff and annual charge."""

import numpy as np
import pandas as pd

from rateio.compute.grid.arrays import Floats
from rateio.compute.grid.network import numbers, texts
from rateio.compute.tust.study import Study
from rateio.compute.tust.units import KW_PER_MW

STABILISED_WEIGHT = {"stabilised": 1.0, "transition_1": 2 / 3, "transition_2": 1 / 3}


def plant_rows(
    study: Study,
    bus_tariff: Floats,
    controlled: Floats | None = None,
    stabilised: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Return the rows of `tust_plants`. Without an envelope, each pays the tariff of its buses."""
    plants, terms = study.plants, study.terms
    own = plants.placement.T @ bus_tariff
    regime = np.full(len(own), "bus_tariff", object)
    controlled_tariff, stabilised_tariff = np.full((2, len(own)), np.nan)
    tariff = own
    if controlled is not None and stabilised is not None:
        known = stabilised.set_index("generator").reindex(pd.Index(plants.names, dtype=object))
        stage, is_quota = texts(known["stage"]), terms["is_quota"].to_numpy(bool)
        weight = np.array([STABILISED_WEIGHT.get(name, 0.0) for name in stage]) * ~is_quota
        regime = np.where(is_quota, "quota", np.where(weight > 0, stage, "envelope"))
        controlled_tariff = np.where(is_quota, own, plants.placement.T @ controlled)
        stabilised_tariff = np.where(weight > 0, numbers(known["tariff"]), np.nan)
        tariff = weight * numbers(known["tariff"]) + (1 - weight) * controlled_tariff
    rows = pd.DataFrame(
        {
            "generator": plants.names,
            "bus": study.network.buses[plants.bus],
            "regime": regime,
            "contracted_mw": plants.size_mw,
            "months": terms["months"],
            "bus_tariff": own,
            "controlled": controlled_tariff,
            "stabilised": stabilised_tariff,
            "tariff": tariff,
            "annual_charge": tariff * plants.size_mw * KW_PER_MW * numbers(terms["months"]),
        }
    )
    return rows[terms["pays_tust"].to_numpy(bool)]
