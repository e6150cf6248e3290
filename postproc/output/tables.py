"""`checks.csv` and `checks.xlsx`: every record, one a row."""

import csv
import io
import math
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

from opsbridge.postproc.assessment import Assessment
from opsbridge.postproc.codes.record import COLUMNS, Record

from .language import Translator
from .summary import VERDICTS, explanation, gaps, leaders, reservation, verdict

# Excel needs a byte-order mark, which other readers glue to the first column's name: so that one is only a count.
_HEADER = ("no", *COLUMNS, "state")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LARGEST = 1e99  # Excel has no infinity, and text would slip through a filter for "above 1"
_WIDTHS = {"no": 7, "check": 22, "combination": 18, "note": 50, "arrangement": 50}
_FILLS = {"fail": "#FFC7CE", "not-checked": "#E0E0E0", "outside-scope": "#E0E0E0"}


def write_csv(records: Sequence[Record], path: Path) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADER)
        for count, record in enumerate(records, 1):
            writer.writerow([count, *(csv_field(getattr(record, column)) for column in _HEADER[1:])])


def csv_field(value: str | float) -> str | float:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return "" if math.isnan(value) else float(value)


def write_workbook(assessment: Assessment, path: Path, say: Translator) -> None:
    """The governing checks on one sheet and every check on another, with the columns of the CSV file."""
    from xlsxwriter import Workbook
    from xlsxwriter.utility import xl_col_to_name

    records = assessment.records
    number = {id(record): count for count, record in enumerate(records, 1)}
    chief = [leader.record for leader in leaders(records)] + [r for gap in gaps(records) for r in gap.records]
    headline = (
        f"{say(VERDICTS[verdict(records, assessment.complete)])}. {explanation(records, assessment.complete, say)}"
    )
    sheets: tuple[tuple[str, list[str], list[Record]], ...] = (
        ("Governing checks", [assessment.title, headline, reservation(assessment, say)], chief),
        ("Checks", [], records),
    )
    buffer, values = io.BytesIO(), attrgetter(*_HEADER[1:])
    with Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for title, preamble, rows in sheets:
            sheet, top = book.add_worksheet(say(title)), len(preamble)
            area = top, 0, top + len(rows), len(_HEADER) - 1
            sheet.freeze_panes(top + 1, 0)
            sheet.autofilter(*area)
            for word, colour in _FILLS.items():
                formula = f'=${xl_col_to_name(_HEADER.index("status"))}{top + 1}="{word}"'
                fill = book.add_format({"bg_color": colour})
                sheet.conditional_format(*area, {"type": "formula", "criteria": formula, "format": fill})
            # Never `write`, which would take "=1+1" for a formula.
            for row, line in enumerate(preamble):
                sheet.write_string(row, 0, line, bold)
            for column, name in enumerate(_HEADER):
                sheet.set_column(column, column, _WIDTHS.get(name, 13))
                sheet.write_string(top, column, name, bold)
            for row, record in enumerate(rows, top + 1):
                for column, value in enumerate((number[id(record)], *values(record))):
                    if not isinstance(value, str):
                        if value == value:
                            sheet.write_number(row, column, max(min(value, _LARGEST), -_LARGEST))
                    elif value:
                        sheet.write_string(row, column, value)
    path.write_bytes(buffer.getvalue())
