import json
import math
from pathlib import Path
from typing import TYPE_CHECKING

from .app import Json, app

if TYPE_CHECKING:
    from opsbridge.postproc.assessment import Table


@app.command
def validate(folder: Path, /, *, as_json: Json = False) -> None:
    """Compare the product's predictions with laboratory tests, and print tested over predicted.

    Parameters
    ----------
    folder
        The folder of test data. Each study runs if its file is there.
    """
    from opsbridge.materials.errors import InputError
    from opsbridge.postproc.studies import frp_tests

    tables = list(frp_tests.tables(folder))
    if not tables:
        files = f"{frp_tests.FLEXURE_FILE} or {frp_tests.SHEAR_FILE}"
        raise InputError(f"{folder}: holds no test data; give the folder with {files}")
    print(json.dumps(list(map(_plain, tables))) if as_json else "\n\n".join(map(_markdown, tables)))


def _plain(table: "Table") -> dict[str, object]:
    rows = [[None if cell != cell else cell for cell in row] for row in table.rows]
    return {
        "title": table.title,
        "rows": [dict(zip(table.header, row, strict=True)) for row in rows],
        "note": table.note,
    }


def _markdown(table: "Table") -> str:
    def text(cell: str | float, heading: str) -> str:
        if not isinstance(cell, float):
            return str(cell)
        return "" if math.isnan(cell) else f"{cell:.1f}" if "%" in heading else f"{cell:.2f}"

    rows = [table.header, *(tuple(map(text, row, table.header)) for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))
    lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)
    return "\n".join((f"## {table.title}", "", *lines, "", table.note))
