"""From a history of monthly peaks to scenarios: a seasonal level, and errors drawn around it.

A history is cut into windows of twelve months that end with its last month. Each peak is its
calendar month's level, plus its window's shift, plus a residual. A scenario's error is a sum of
the history's own changes of shift and residuals, each times a normal draw. All series take the
same draws, so the errors keep the history's covariance between months, periods and points.
"""

from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Floats, ratio

ENOUGH_YEARS = 3
_MONTHS_FOR_A_SHIFT = 6
_LEAST_BASE = 0.25
_RIDGE = 1e-4


@dataclass(frozen=True)
class Forecast:
    """`level_mw` runs from January, and is NaN for a month that the history never has.

    `changes` (by window) and `residuals` (by window and month) are relative, latest window first,
    and scaled so that their squares add up to a variance. Either is empty if it cannot be known.
    """

    level_mw: Floats
    changes: Floats
    residuals: Floats
    history_years: float
    last_month: int


@dataclass(frozen=True)
class Normals:
    """One contract year's draws, as (1 + windows, 13, scenarios).

    Row 0 serves the default uncertainty. In each row one draw moves the year and twelve the months.
    """

    draws: Floats

    @classmethod
    def drawn(cls, random: np.random.Generator, months: int, scenarios: int) -> "Normals":
        return cls(random.standard_normal((2 + months // 12, 13, scenarios)))


def grown(peaks_mw: Floats, growth: float, to_year: int) -> Floats:
    """Bring each peak of a history that starts in January of year 0 to the size of `to_year`."""
    return np.asarray(peaks_mw * (1 + growth) ** (to_year - np.arange(len(peaks_mw)) // 12))


def base_of(level_mw: Floats) -> Floats:
    """Return what relative errors are a fraction of: the level, kept away from zero."""
    size_mw = np.abs(level_mw)
    return np.asarray(np.fmax(size_mw, _LEAST_BASE * np.nanmean(size_mw, axis=-1, keepdims=True)))


def fit(peaks_mw: Floats) -> Forecast:
    """Fit a history that starts in January, is NaN in its gaps, and has some month."""
    seen = np.flatnonzero(~np.isnan(peaks_mw))
    month, window = seen % 12, (len(peaks_mw) - 1 - seen) // 12
    windows = int(window.max()) + 1
    design = np.hstack([np.eye(12)[month], np.eye(windows)[window]])
    # The ridge only settles what the data leave open, such as windows with no month in common.
    ridge = _RIDGE * np.eye(12 + windows)[12:]
    effects = np.linalg.lstsq(
        np.vstack([design, ridge]), np.append(peaks_mw[seen], np.zeros(windows)), rcond=None
    )[0]
    season_mw, shift_mw = effects[:12], effects[12:]
    level_mw = season_mw + (peaks_mw[seen] - season_mw[month])[-12:].mean()
    level_mw[np.setdiff1d(np.arange(12), month)] = np.nan
    base_mw = base_of(level_mw)

    residuals = np.zeros((windows, 12))
    residual_mw = peaks_mw[seen] - season_mw[month] - shift_mw[window]
    residuals[window, month] = ratio(residual_mw, base_mw[month])
    freedom = len(seen) - len(set(month)) - len(set(window)) + 1
    # A month's level is itself an estimate, from len(seen) / 12 years.
    residuals *= np.sqrt((1 + 12 / len(seen)) / max(freedom, 1))

    is_known = np.bincount(window) >= _MONTHS_FOR_A_SHIFT
    is_change = is_known[:-1] & is_known[1:]
    changes = ratio(-np.diff(shift_mw) * is_change, np.nanmean(base_mw, keepdims=True))
    return Forecast(
        level_mw,
        changes=changes / np.sqrt(is_change.sum()) if is_change.any() else np.empty(0),
        residuals=residuals if freedom >= _MONTHS_FOR_A_SHIFT else np.empty((0, 12)),
        history_years=len(seen) / 12,
        last_month=int(seen[-1]),
    )


def relative_errors(
    forecast: Forecast, normals: list[Normals], first_year: int, default_uncertainty: float
) -> Floats:
    """Return errors by contract year, scenario and month. Years count from the history's first.

    The yearly error is a random walk, so its variance grows with the years since the history ends.
    """
    default_share = float(np.clip((ENOUGH_YEARS - forecast.history_years) / 2, 0, 1))
    default = default_uncertainty / np.sqrt(2)  # half of the variance is yearly, half monthly
    # Every rotation of a window's residuals is a pattern that a year could follow.
    patterns = np.stack([np.roll(forecast.residuals, turn, axis=1) for turn in range(12)], axis=1)
    yearly_share = default_share if len(forecast.changes) else 1.0
    monthly_share = default_share if len(patterns) else 1.0
    yearly_weights = np.append(
        np.sqrt(yearly_share) * default, np.sqrt(1 - yearly_share) * forecast.changes
    )
    monthly_weights = np.vstack(
        [np.sqrt(monthly_share) * default * np.eye(12)[None], np.sqrt(1 - monthly_share) * patterns]
    )
    years_ahead = max(first_year + (11 - forecast.last_month) / 12, 1)
    errors, walk = [], np.zeros(1)
    for year in normals:
        step = np.einsum("w,ws->s", yearly_weights, year.draws[: len(yearly_weights), 0])
        walk, years_ahead = walk + np.sqrt(years_ahead) * step, 1
        months = np.einsum("wtm,wts->ms", monthly_weights, year.draws[: len(monthly_weights), 1:])
        errors.append((walk + months).T)
    return np.ascontiguousarray(errors)
