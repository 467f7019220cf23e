"""What is known of the quality of each series, and the values that jobs may use."""

from rateio.schema.declare import input_view

# One row for each usable interval of `minutes`. A flagged or missing reading has no row.
input_view(
    "clean_readings",
    "select meter, time, minutes, mw from readings where mw is not null",
    reads=("readings",),
)
input_view(
    "clean_generation",
    "select profile, time, minutes, mw, pu from generation",
    reads=("generation",),
)
