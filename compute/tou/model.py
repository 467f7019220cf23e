"""What consumers are, what they are offered and what they decide.

An array over slots has the shape (typical days, hours), after a first axis of consumers if it has
one. Power is in kW, so an hour's energy is in kWh, and prices are in R$/kWh.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from rateio.compute.grid.arrays import Floats, Indices

_SAME_LOAD = 1e-9


@dataclass(frozen=True)
class Battery:
    """One kWh of battery. `usable_share` lies between its lowest and highest levels."""

    annual_cost: float
    usable_share: float
    efficiency: float
    max_rate: float


@dataclass(frozen=True)
class Market:
    """What all consumers face in a round. `days` counts each typical day in the year."""

    days: Floats
    price: Floats
    reference_price: Floats
    export_credit: Floats
    solar_pu: Floats
    discomfort: float
    battery: Battery | None


@dataclass(frozen=True)
class PerConsumer:
    """Arrays whose first axis runs over the same consumers."""

    def take(self, rows: slice | Indices) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def put(self, rows: slice | Indices, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(other, field.name)


@dataclass(frozen=True)
class Consumers(PerConsumer):
    """The physical limits `floor_kw` and `ceiling_kw` hold one value for each typical day."""

    reference_kw: Floats
    floor_kw: Floats
    ceiling_kw: Floats
    elasticity: Floats
    pv_annual_cost: Floats
    max_pv_kw: Floats

    def __len__(self) -> int:
        return len(self.reference_kw)


@dataclass(frozen=True)
class Choices(PerConsumer):
    """What consumers may do at a round's prices."""

    reference_kw: Floats
    least_kw: Floats
    most_kw: Floats
    pv_annual_cost: Floats
    max_pv_kw: Floats


@dataclass(frozen=True)
class Plans(PerConsumer):
    """What consumers do. Consumption is purchase + solar used + discharge − charge."""

    pv_kw: Floats
    battery_kwh: Floats
    consumption_kw: Floats
    purchase_kw: Floats
    solar_used_kw: Floats
    export_kw: Floats
    charge_kw: Floats
    discharge_kw: Floats


def annual(days: Floats, hourly: Floats) -> Floats:
    """Total a quantity over the year."""
    total: Floats = (hourly.sum(axis=-1) * days).sum(axis=-1)
    return total


def choices_of(consumers: Consumers, market: Market) -> Choices:
    """Limit each hour's load: towards the wished-for load, no further; away from it, physically."""
    reference = consumers.reference_kw
    exponent = consumers.elasticity[:, None, None]
    wished = reference * (market.reference_price / market.price) ** exponent
    margin = _SAME_LOAD * np.maximum(reference, 1.0)
    cheaper, dearer = wished > reference + margin, wished < reference - margin
    floor, ceiling = consumers.floor_kw[..., None], consumers.ceiling_kw[..., None]
    return Choices(
        reference,
        np.where(cheaper, floor, np.where(dearer, np.maximum(wished, floor), reference)),
        np.where(dearer, ceiling, np.where(cheaper, np.minimum(wished, ceiling), reference)),
        consumers.pv_annual_cost,
        consumers.max_pv_kw,
    )
