"""The annex on what was loaded, and how complete and sound the series are."""

from rateio.reports import columns
from rateio.reports.document import Block, Table
from rateio.reports.language import Voice
from rateio.reports.stored_run import StoredRun
from rateio.schema.database import Database


def quality_blocks(db: Database, run: StoredRun, say: Voice) -> list[Block]:
    return [_loaded(db, run.run_id, say)]


def _loaded(db: Database, run_id: int, say: Voice) -> Table:
    rows = db.frame(
        """select filled.file, input_table, row_count
           from meta.run_sources join meta.source_tables filled using (source_id)
           where run_id = $run and filled.file is not null
           order by position, filled.file, input_table""",
        run=run_id,
    )
    return Table(
        say("Rows read from each file", "Registros lidos de cada arquivo"),
        rows,
        [
            columns.text("file", say("File", "Arquivo")),
            columns.code("input_table", say("Table in the database", "Tabela no banco de dados")),
            columns.number("row_count", say("Rows", "Registros")),
        ],
    )
