"""Values as colours, for heat maps, maps and network diagrams."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from numpy.typing import NDArray

# Without its palest end, where a dot would vanish on paper.
_LIGHT_TO_DARK = ListedColormap(mpl.colormaps["YlGnBu"](np.linspace(0.12, 1, 256)))


def colour_scale(
    values: NDArray[np.float64], *, log: bool = False, trim: bool = False
) -> tuple[Colormap, Normalize]:
    """Run from light to dark, or from blue through white to red where values take both signs.

    `trim` leaves the outer 1% at each end off the scale, so that they do not flatten the rest.
    """
    finite = values[np.isfinite(values)]
    ends = (1, 99) if trim and len(finite) > 200 else (0, 100)
    low, high = np.percentile(finite, ends) if len(finite) else (0.0, 1.0)
    if np.isclose(low, high, rtol=1e-9):
        margin = abs(low) / 10 or 1.0
        return _LIGHT_TO_DARK, Normalize(low - margin, high + margin)
    if min(-low, high) > (high - low) / 20:
        reach = max(-low, high)
        return mpl.colormaps["RdBu_r"], Normalize(-reach, reach)
    return _LIGHT_TO_DARK, (LogNorm if log and low > 0 else Normalize)(low, high)


def add_colour_bar(
    axes: Axes, coloured: ScalarMappable, label: str, values: NDArray[np.float64]
) -> None:
    """Explain the colours. A pointed end shows that some values lie beyond it."""
    low, high = coloured.get_clim()
    below, above = bool((values < low).any()), bool((values > high).any())
    extend: Any = (("neither", "max"), ("min", "both"))[below][above]
    height = axes.figure.bbox.height / axes.figure.dpi
    bar = axes.figure.colorbar(
        coloured,
        ax=axes,
        label=label,
        extend=extend,
        pad=0.02,
        shrink=min(1, 3 / height),
        aspect=24,
    )
    bar.outline.set_visible(False)
    if low == -high and extend == "neither" and (values < 0).any():
        bar.ax.set_ylim(np.nanmin(values), np.nanmax(values))  # without the colours not in use
