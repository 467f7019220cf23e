"""The declarations, one module per subject. Importing this package registers them all."""

from importlib import import_module

from rateio.schema.declare import INPUT_VIEWS, INPUTS, META, RESULTS

__all__ = ["INPUTS", "INPUT_VIEWS", "META", "RESULTS"]

# In the order in which inputs are loaded and the data dictionary lists them.
_SUBJECTS = ("meta", "network", "deck", "series", "quality")
_JOBS = ("nodal", "tust", "hourly", "must", "feeder", "tou")
for _module in (*_SUBJECTS, *_JOBS):
    import_module(f"{__name__}.{_module}")
