"""TODO"""

import datetime
from typing import Any

GAP = "\0"
"""Parts the cells of a line. No text that is read may hold it."""


HEAD = 100
"""A table's header lies within so many rows of its top, not counting empty ones."""


def as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell.replace(tzinfo=None)) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta) and cell.days >= 0:
        # A workbook stores a time as a fraction of a day, which is a hair off the time that was typed.
        minutes, milliseconds = divmod(round(cell.total_seconds() * 1000), 60_000)
        seconds = f":{milliseconds / 1000:06.3f}".removesuffix(".000") if milliseconds else ""
        return f"{minutes // 60}:{minutes % 60:02}{seconds}"
    return str(cell).replace(GAP, "")
