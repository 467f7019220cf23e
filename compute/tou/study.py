"""All that stays the same from round to round and from design to design."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rateio.compute.grid.arrays import Floats
from rateio.compute.tou.model import Market
from rateio.compute.tou.response import Offer


@dataclass(frozen=True)
class Study:
    """`reference` is today's market. With `nets_exports` they earn the price less some Fio B."""

    reference: Market
    reference_fio_b: Floats
    reference_kw: Floats
    periods: NDArray[np.str_]
    cost: float
    nets_exports: bool
    export_fio_b_share: float

    @property
    def days(self) -> Floats:
        return self.reference.days

    def offer(self, fio_b: Floats) -> Offer:
        price = self.reference.price - self.reference_fio_b + fio_b
        market = replace(self.reference, price=price)
        if self.nets_exports:
            market = replace(market, export_credit=price - self.export_fio_b_share * fio_b)
        return Offer(market, fio_b, self.reference_fio_b, self.export_fio_b_share)
