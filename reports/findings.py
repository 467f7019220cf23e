"""The run's warnings: all of them in a chapter, and the decisive ones on the first page."""

import pandas as pd

from rateio.reports import columns
from rateio.reports.document import Block, Paragraph, Table
from rateio.reports.language import Voice
from rateio.schema.database import Database


def decisive_findings(db: Database, run_id: int, say: Voice) -> list[str]:
    """Return one of each file's or job's first, so that no one of them crowds out the rest."""
    found = _findings(db, run_id, say)
    decisive = found[found["decisive"]].sort_values("turn", kind="stable")
    return [
        f"{place}: {message}" if place else message
        for place, message in zip(decisive["place"], decisive["message"], strict=True)
    ]


def findings_blocks(db: Database, run_id: int, say: Voice) -> list[Block]:
    found = _findings(db, run_id, say)
    if found.empty:
        return [Paragraph(say("The run raised no warning.", "A execução não gerou nenhum aviso."))]
    shown = [
        columns.text("origin", say("Origin", "Origem")),
        columns.text("message", say("Finding", "Ocorrência")),
    ]
    found["origin"] = found["place"].where(found["place"] != "", say("Calculation", "Cálculo"))
    decisive, warning = found["decisive"], found["severity"] == "warning"
    groups = {
        say(
            "Warnings that could change a decision", "Avisos que podem alterar uma decisão"
        ): decisive,
        say("Warnings for review", "Avisos para conferência"): warning & ~decisive,
        say("Notes", "Observações"): ~warning & ~decisive,
    }
    count = say.count(len(found), "finding|findings", "ocorrência|ocorrências")
    return [
        Paragraph(
            say(
                f"Reading the data and calculating raised {count}.",
                f"A leitura dos dados e os cálculos registraram {count}.",
            )
        ),
        *(Table(caption, found[rows], shown) for caption, rows in groups.items()),
    ]


def _findings(db: Database, run_id: int, say: Voice) -> pd.DataFrame:
    return db.frame(
        f"""select severity, decisive, {say("message", "message_pt")} as message,
                coalesce(source || coalesce($line || line, ''), '') as place,
                row_number() over (partition by decisive, job, source order by rowid) as turn
            from meta.findings where run_id = $run order by rowid""",
        run=run_id,
        line=say(", line ", ", linha "),
    )
