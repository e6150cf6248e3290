"""`checks.csv` and `checks.xlsx`: every record, one a row."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path

from opsbridge.postproc.codes.record import COLUMNS, Record

# Excel needs a byte-order mark, which other readers glue to the first column's name: so that one is only a count.
_HEADER = ("no", *COLUMNS, "state")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(records: Sequence[Record], path: Path) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADER)
        for count, record in enumerate(records, 1):
            writer.writerow([count, *(_field(getattr(record, column)) for column in _HEADER[1:])])


def _field(value: str | float) -> str | float:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return "" if math.isnan(value) else float(value)
