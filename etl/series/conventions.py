"""What a file's values show, where no header or hint says it: the end stamped, and the zone."""

import re
from datetime import datetime, time, timedelta

import pandas as pd

from rateio.etl.series.clock_changes import to_utc
from rateio.etl.series.times import title_period
from rateio.etl.tables.sheet import Sheet

_NOON_TOLERANCE_HOURS = 1.5
_RISES_OF_A_REGISTER = 48
_SAMPLE_ROWS = 20_000


def stamps_look_like_ends(sheet: Sheet, written: "pd.Series[pd.Timestamp]") -> bool:
    """Whole days that run from 01:00 to 00:00 are stamped at the end of each interval."""
    times = written.drop_duplicates().sort_values()
    step = times.diff().min()
    periods = [title_period(sheet, "day_first"), title_period(sheet, "month_first")]
    if any(period and _whole_days(*period, step) for period in periods):
        return True
    if len(times) < 2 or not _whole_days(times.iloc[0], times.iloc[-1], step):
        return False
    first, last = times.iloc[0], times.iloc[-1]
    sheet.warn(
        f"The times run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, so each was read "
        "as the end of its interval. "
        'Confirm it with the hint stamps = "end", or overrule it with stamps = "start".',
        f"Os horários vão de {first:%d/%m/%Y %H:%M} a {last:%d/%m/%Y %H:%M}, e por isso cada um "
        "foi lido como o fim do seu "
        'intervalo. Confirme com stamps = "end", ou corrija com stamps = "start".',
    )
    return True


def _whole_days(first: datetime, last: datetime, step: timedelta) -> bool:
    after_midnight = first - datetime.combine(first.date(), time())
    opens = after_midnight == step or (pd.isna(step) and after_midnight == timedelta(hours=1))
    return bool(opens and after_midnight <= timedelta(hours=1) and last.time() == time())


def warn_of_running_totals(sheet: Sheet, timed: str) -> None:
    """Energy that only ever rises is a meter's register, and not each interval's."""
    if len(sheet.first_rows) < _RISES_OF_A_REGISTER:
        return
    rising = sheet.source.db.value(
        f"""select count_if(rise > 0) >= {_RISES_OF_A_REGISTER} and count_if(rise < 0) = 0
            from (select value - lag(value) over (partition by label, channel order by written)
                as rise from (from {timed} limit {_SAMPLE_ROWS}))"""
    )
    if rising:
        sheet.warn(
            "Its energy only ever rises, like a meter's running total, but was read as that of "
            "each interval. If it is a running total, give the differences instead.",
            "A energia só cresce, como o acumulado de um medidor, mas foi lida como a de cada "
            "intervalo. Se é um acumulado, informe as diferenças.",
        )


def zone_in_headers(sheet: Sheet) -> str | None:
    """Read a header such as `time (UTC)`, or `Hora (UTC-3)`."""
    for header in sheet.headers:
        if found := re.search(
            r"(?<![a-z])(?:utc|gmt) ?(?:([-+])0?(1[0-2]|\d)(?::?00)?)?\W*$", header.lower()
        ):
            # The signs of the Etc zones are the other way round.
            return f"Etc/GMT{'+' if found[1] == '-' else '-'}{found[2]}" if found[1] else "UTC"
    return None


def sun_shows_local_time(sheet: Sheet, sample: pd.DataFrame, zone: str) -> bool:
    """Tell from solar output, as `written` and `value`, that times marked as UTC are local."""
    lit = sample.groupby(sample["written"].dt.hour)["value"].median() > 0
    hours = lit.index[lit]
    if len(lit) < 24 or not 8 <= len(hours) <= 15 or hours.max() - hours.min() >= len(hours):
        return False
    middle = (hours.min() + hours.max() + 1) / 2
    behind = (to_utc(sample["written"], zone) - sample["written"]).median() / timedelta(hours=1)
    if not abs(middle - 12) <= _NOON_TOLERANCE_HOURS < abs(middle - behind - 12):
        return False
    span = f"{hours.min():02}:00-{hours.max() + 1:02}:00"
    sheet.warn(
        f"The times are marked as UTC, but output follows the sun over {span} as written, so they "
        f'were read as local. Confirm it with the hint timezone = "{zone}", or overrule it with '
        'timezone = "UTC".',
        f"Os horários estão marcados como UTC, mas a geração segue o sol em {span} como escritos, "
        f'e por isso foram lidos como locais. Confirme com timezone = "{zone}", ou corrija com '
        'timezone = "UTC".',
    )
    return True
