"""What consumers are, what they are offered and what they decide.

An array over slots has the shape (typical days, hours), after a first axis of consumers if it has
one. Power is in kW, so an hour's energy is in kWh, and prices are in R$/kWh.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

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

    days: Array
    price: Array
    reference_price: Array
    export_credit: Array
    solar_pu: Array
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

    reference_kw: Array
    floor_kw: Array
    ceiling_kw: Array
    elasticity: Array
    pv_annual_cost: Array
    max_pv_kw: Array

    def __len__(self) -> int:
        return len(self.reference_kw)


@dataclass(frozen=True)
class Choices(PerConsumer):
    """What consumers may do at a round's prices."""

    reference_kw: Array
    least_kw: Array
    most_kw: Array
    pv_annual_cost: Array
    max_pv_kw: Array


@dataclass(frozen=True)
class Plans(PerConsumer):
    """What consumers do. Consumption is purchase + solar used + discharge − charge."""

    pv_kw: Array
    battery_kwh: Array
    consumption_kw: Array
    purchase_kw: Array
    solar_used_kw: Array
    export_kw: Array
    charge_kw: Array
    discharge_kw: Array


def annual(days: Array, hourly: Array) -> Array:
    """Total a quantity over the year."""
    total: Array = (hourly.sum(axis=-1) * days).sum(axis=-1)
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
