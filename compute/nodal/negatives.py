"""Removes negative charges without changing what a side pays in all."""

import numpy as np

from rateio.compute.grid.arrays import Floats, ratio


def without_negatives(charges: Floats, mw: Floats) -> Floats:
    """Zero each negative charge, and take its amount from the others in proportion to their MW.

    What those cannot cover comes from the agents with no MW, in proportion to their charges. If the
    charges add up to less than zero, all of them become zero.
    """
    total = np.maximum(charges.sum(axis=0), 0)
    mw = np.maximum(mw, 0)
    pays = charges > 0
    while True:
        rebate_per_mw = ratio(
            np.einsum("ij,ij->j", charges, pays) - total, np.einsum("ij,ij->j", mw, pays)
        )
        lowered = charges - rebate_per_mw * mw
        still_pays = pays & (lowered > 0)
        if np.array_equal(still_pays, pays):
            break
        pays = still_pays
    lowered = np.where(pays, lowered, 0)
    return lowered * ratio(total, lowered.sum(axis=0))
