"""Writes the example's files."""

from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd

from rateio.example import histories
from rateio.operations.folders import bundled_files, write_new_files

_SEED = 24


def write_example(folder: Path) -> Path:
    """Return the example's cycle file."""
    files = bundled_files("rateio.example")
    peak_mw = pd.read_csv(BytesIO(files["loads.csv"])).groupby("meter").peak_mw.sum()
    random = np.random.default_rng(_SEED)
    synthetic = {
        "synthetic_readings.csv": histories.readings(peak_mw, random).round(2),
        "synthetic_generation.csv": histories.generation(random).round(4),
        "synthetic_load_curves.csv": histories.load_curves(random).round(1),
    }
    files |= {name: rows.to_csv(lineterminator="\n").encode() for name, rows in synthetic.items()}
    write_new_files(folder, files)
    return folder / "cycle.toml"
