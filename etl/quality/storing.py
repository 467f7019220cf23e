"""Writes a block of assessments into the quality tables."""

from collections.abc import Mapping, Sized
from typing import Any

import numpy as np
import pandas as pd

from rateio.etl.quality.assessment import Assessment
from rateio.etl.quality.flags import joined_flags
from rateio.etl.quality.overrules import RULINGS
from rateio.etl.quality.runs import Integers
from rateio.etl.quality.verdicts import RULE, TREATMENTS
from rateio.etl.source import Source
from rateio.schema.tables.quality import RULES

# What more is known when one of these rules drops a reading.
_WHY_DROPPED = {
    "duplicate": (", with values that disagree", ", com valores divergentes"),
    "clock_change": (", with what seems the energy of both", ", aparentemente com as duas somadas"),
}
_RULE_TEXTS = pd.DataFrame(
    [(RULE[name], name, *why, *_WHY_DROPPED.get(name, ("", ""))) for name, why in RULES.items()],
    columns=["code", "name", "why", "why_pt", "more", "more_pt"],
)
_FLAGS = f"""
    select $input as input, block.series, rule_texts.name as rule, unit,
        {list(TREATMENTS)}[treatment + 1] as treatment, intervals,
        epoch_ms(flags.first * 1000) as first_time, epoch_ms(flags.last * 1000) as last_time,
        local_time(first_time) as first_local_time, local_time(last_time) as last_local_time,
        "least" as least_reported, most as most_reported,
        if(unit = 'MW', rulings.mw, rulings.pu) as corrected_value,
        why || if(treatment = 1 and overrule < 0, more, '') as reason,
        why_pt || if(treatment = 1 and overrule < 0, more_pt, '') as reason_pt,
        overrule >= 0 as overruled, note, files.source_id as reported_source_id, file,
        nullif(flags.line, 0) as line
    from flags join block using (place) join rule_texts on code = rule
    left join files using (precedence) left join ({RULINGS}) rulings on number = overrule
    order by place, first_time, code, precedence"""
_VALUES = """
    select $input as input, series, epoch_ms(start * 1000) as time, seconds // 60 as minutes,
        if(unit = 'MW', value, null) as mw, if(unit = 'MW', value * pu_per_mw, value) as pu
    from stand_ins join block using (place) order by place, start"""
_TIMES = ["first_time", "last_time", "peak_time"]
_COUNTS = ["reported", "usable", "overruled", *RULES]


def store_assessments(
    source: Source[Any],
    table: str,
    block: pd.DataFrame,
    assessments: Mapping[int, Assessment],
    files: pd.DataFrame,
) -> None:
    """`assessments` go by their series' label in `block`. A series with no values has none."""
    source.store("quality_summary", _summaries(block, assessments).assign(input=table))
    block = block.assign(place=block.index)
    if flags := {place: a.flags for place, a in assessments.items() if len(a.flags)}:
        rows = pd.DataFrame(joined_flags(flags.values())).assign(place=_places(flags))
        frames = {"flags": rows, "block": block, "files": files, "rule_texts": _RULE_TEXTS}
        source.store("quality_flags", _FLAGS, None, input=table, **frames)
    if values := {place: a.stand_ins for place, a in assessments.items() if len(a.stand_ins)}:
        columns = {
            name: np.concatenate([getattr(readings, name) for readings in values.values()])
            for name in ("start", "seconds", "value")
        }
        rows = pd.DataFrame(columns).assign(place=_places(values))
        source.store("quality_values", _VALUES, input=table, stand_ins=rows, block=block)


def _places(rows_by_place: Mapping[int, Sized]) -> Integers:
    return np.repeat(list(rows_by_place), [len(rows) for rows in rows_by_place.values()])


def _summaries(block: pd.DataFrame, assessments: Mapping[int, Assessment]) -> pd.DataFrame:
    rows = pd.DataFrame(
        [assessment.summary for assessment in assessments.values()],
        index=list(assessments),
        columns=[*_TIMES, *_COUNTS, "coverage", "reported_peak", "peak"],
        dtype=float,
    ).reindex(block.index)
    rows = rows.fillna(dict.fromkeys([*_COUNTS, "coverage"], 0))
    times = {name: rows[name].to_numpy().astype("datetime64[s]") for name in _TIMES}
    return rows.assign(**times, series=block["series"], unit=block["unit"])
