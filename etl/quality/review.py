"""Flags the readings of all of a cycle's files together, and stores what it finds."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rateio.etl.quality.assessment import Assessment, assess
from rateio.etl.quality.blocks import (
    GENERATION,
    READINGS,
    Input,
    blocks_of,
    census,
    fetch,
    files_of,
)
from rateio.etl.quality.findings import findings_of
from rateio.etl.quality.overrules import RULINGS, SeriesKey, overrules_by_series, unmatched
from rateio.etl.quality.settings import QualitySettings
from rateio.etl.quality.storing import store_assessments
from rateio.etl.quality.verdicts import Overrule
from rateio.etl.source import Source
from rateio.schema.errors import Problem

REVIEWED = ("readings", "generation", "quality_overrules")


def review(source: Source[QualitySettings]) -> None:
    """Read the views in `REVIEWED`, and store flags, summaries and the values that stand in."""
    db = source.db
    series = {table: census(db, table) for table in (READINGS, GENERATION)}
    units = {
        (table.name, name): unit
        for table, rows in series.items()
        for name, unit in zip(rows["series"], rows["unit"], strict=True)
    }
    rulings = db.records(RULINGS)
    overrules = overrules_by_series(rulings, units, source.problems)
    for name in series[GENERATION].query("mixed_units")["series"]:
        cause = f'profile "{name}" is given partly in MW and partly in pu'
        source.problems.append(Problem(cause, "Give all of its files in one unit."))
    if source.problems:
        return
    applied: set[int] = set()
    for table, rows in series.items():
        blocks = blocks_of(rows)
        reviewer = _Reviewer(source, table, files_of(db, table), overrules)
        for block in source.progress.track(blocks, f"Checking {table.name}", len(blocks)):
            applied |= reviewer.review_block(block)
    source.problems.extend(unmatched(r) for r in rulings if r["number"] not in applied)
    if units:
        source.findings.extend(findings_of(db, source.source_id))


@dataclass(frozen=True)
class _Reviewer:
    source: Source[QualitySettings]
    table: Input
    files: pd.DataFrame
    overrules: Mapping[SeriesKey, list[Overrule]]

    def review_block(self, block: pd.DataFrame) -> set[int]:
        """Return the numbers of the overrules that applied."""
        source, table = self.source, self.table
        fetched = fetch(source.db, table, block, list(self.files["source_id"]))
        assessments: dict[int, Assessment] = {
            place: assess(
                reported,
                source.hints,
                source.timezone,
                self.overrules.get((table.name, name), ()),
                is_generation=table is GENERATION,
            )
            for place, name, reported in zip(block.index, block["series"], fetched, strict=True)
            if len(reported)
        }
        store_assessments(source, table.name, block, assessments, self.files)
        return {
            int(n) for found in assessments.values() for n in np.unique(found.flags["overrule"])
        }
