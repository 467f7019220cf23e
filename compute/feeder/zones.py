"""Groups nodes into zones that share one price."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rateio.compute.grid.arrays import Floats, Indices, Names

UNZONED = "–"


@dataclass(frozen=True)
class Zones:
    names: Names
    of_node: Indices

    def total(self, by_node: Floats) -> Floats:
        return np.bincount(self.of_node, by_node).astype(np.float64)

    def mean(self, price: Floats, power_kw: Floats) -> Floats:
        """Weigh by power, so that a zone collects what its nodes do. With none, weigh equally."""
        weight = np.where(self.total(power_kw)[self.of_node] > 0, power_kw, 1.0)
        return self.total(price * weight) / self.total(weight)


def zones_of(named: Names, load_price: Floats, bands: int) -> Zones:
    """Take the zones that the input names or else price bands, with as many nodes in each."""
    if any(named):
        of_node, names = pd.factorize(np.where(named == "", UNZONED, named))
        return Zones(np.asarray(names), of_node)
    edges = np.quantile(load_price, np.arange(1, bands) / bands, method="inverted_cdf")
    taken, of_node = np.unique(np.searchsorted(edges, load_price), return_inverse=True)
    return Zones(np.array([str(band + 1) for band in taken], dtype=object), of_node)
