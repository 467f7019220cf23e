"""Finds the earlier sources that the hint `keep_history` carries into a run."""

from collections.abc import Sequence

from rateio.schema.database import Database, literal


def kept_sources(db: Database, cycle: str, key: str, named: Sequence[int]) -> list[int]:
    """Return what the last run read under `key`, in its order, but for the files `named` again.

    That is the cycle's own last successful run. A cycle that has none, such as next month's or
    next year's, takes over from the last run of any cycle that kept this history too.
    A file that is named again with other hints replaces its earlier reading.
    """
    hint = literal(f"$.inputs.{key}[*].keep_history")
    rows = db.rows(
        f"""with files as (
               select source_id, sha256 from meta.source_files join meta.sources using (source_id)
               where input = $key),
           last as (
               select run_id from meta.runs
               where status = 'succeeded' and (cycle = $cycle or list_contains(
                   settings ->> {hint}, 'true'))
               order by cycle = $cycle desc, run_id desc limit 1)
           select source_id from last join meta.run_sources using (run_id)
           join files using (source_id)
           where sha256 not in (select sha256 from files where list_contains($named, source_id))
           order by position""",
        key=key,
        cycle=cycle,
        named=list(named),
    )
    return [source_id for (source_id,) in rows]
