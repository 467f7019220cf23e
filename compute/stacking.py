"""Builds a result table from many small groups of rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

# By column, either an array or one value for all of the group's rows. None is an empty cell.
Rows = Mapping[str, Any]


def stacked(groups: Sequence[Rows]) -> pd.DataFrame:
    """Join the groups. It is many times quicker than making a frame of each."""
    if not groups:
        return pd.DataFrame()
    arrays = [name for name, value in groups[0].items() if isinstance(value, np.ndarray)]
    sizes = [len(group[arrays[0]]) if arrays else 1 for group in groups]
    columns = {name: [group[name] for group in groups] for name in groups[0]}
    return pd.DataFrame(
        {
            name: np.concatenate(values)
            if name in arrays
            else pd.Series(values).array.repeat(sizes)
            for name, values in columns.items()
        },
        copy=False,
    )
