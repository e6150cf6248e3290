"""`checks.csv` and `checks.xlsx`: every record, one a row."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from opsbridge.postproc.assessment import Assessment
from opsbridge.postproc.codes.record import COLUMNS, Record

from .language import Translator
from .summary import VERDICTS, explanation, gaps, leaders, reservation, verdict

# Excel needs a byte-order mark, which other readers glue to the first column's name: so that one is only a count.
_HEADER = ("no", *COLUMNS, "state")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LARGEST = 1e99  # Excel has no infinity, and text would slip through a filter for "above 1"
_WIDTHS = {"no": 7, "check": 22, "combination": 18, "note": 50, "arrangement": 50}
_FILLS = {"fail": "FFC7CE", "not-checked": "E0E0E0", "outside-scope": "E0E0E0"}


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
    from openpyxl import Workbook
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book, records = Workbook(write_only=True), assessment.records
    number = {id(record): count for count, record in enumerate(records, 1)}
    chief = [leader.record for leader in leaders(records)] + [r for gap in gaps(records) for r in gap.records]
    headline = (
        f"{say(VERDICTS[verdict(records, assessment.complete)])}. {explanation(records, assessment.complete, say)}"
    )
    status, last = get_column_letter(_HEADER.index("status") + 1), get_column_letter(len(_HEADER))
    for title, preamble, rows in (
        ("Governing checks", [assessment.title, headline, reservation(assessment, say)], chief),
        ("Checks", [], records),
    ):
        sheet, top = book.create_sheet(say(title)), len(preamble) + 1
        for count, column in enumerate(_HEADER, 1):
            sheet.column_dimensions[get_column_letter(count)].width = _WIDTHS.get(column, 13)
        sheet.freeze_panes, sheet.auto_filter.ref = f"A{top + 1}", f"A{top}:{last}{top + len(rows)}"
        for word, colour in _FILLS.items():
            rule = FormulaRule(formula=[f'${status}{top}="{word}"'], fill=PatternFill(bgColor=colour))
            sheet.conditional_formatting.add(sheet.auto_filter.ref, rule)
        for texts in (*([line] for line in preamble), _HEADER):
            sheet.append([_text_cell(sheet, text, Font(bold=True)) for text in texts])
        for record in rows:
            sheet.append([number[id(record)], *(_cell(sheet, getattr(record, column)) for column in _HEADER[1:])])
    book.save(path)


def _cell(sheet: Any, value: str | float) -> Any:
    if isinstance(value, str):
        # openpyxl takes "=1+1" for a formula and "#N/A" for an error, and refuses control characters.
        return _text_cell(sheet, value) if value.startswith(("=", "#")) or not value.isprintable() else value or None
    return None if math.isnan(value) else max(min(value, _LARGEST), -_LARGEST)


def _text_cell(sheet: Any, text: str, font: Any = None) -> Any:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text))
    cell.data_type = "s"
    if font:
        cell.font = font
    return cell
