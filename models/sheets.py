"""The cells of a CSV or Excel file, and the numbers and units in them, as people and programs write them."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterable
from contextlib import closing
from itertools import islice
from pathlib import Path

from opsbridge.materials.errors import InputError
from opsbridge.materials.schema import suggest

from .files import read_text

Cell = str | float
Grid = list[list[Cell]]

MOST_ROWS = 500_000
_MOST_COLUMNS = 200
_WORKBOOK, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_grids(path: Path, sheet: str | None) -> dict[str, Grid]:
    """The cells under each delimiter that a text file might have, or those of a workbook under ""."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if start == _OLD_WORKBOOK:
        raise InputError(f"{path}: is an old or protected Excel file; save it as .xlsx or CSV, with no password")
    grids = {"": _workbook(path, sheet)} if start == _WORKBOOK else _text(path)
    if any(len(grid) > MOST_ROWS for grid in grids.values()):
        raise InputError(f"{path}: has more than {MOST_ROWS} rows; split it")
    return grids


def _text(path: Path) -> dict[str, Grid]:
    text, grids = read_text(path), {}
    for delimiter in [mark for mark in ",;\t|" if mark in text] or [","]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            grids[delimiter] = [[_tidy(cell) for cell in row] for row in islice(reader, MOST_ROWS + 1)]
        except csv.Error as error:
            raise InputError(f"{path}: line {reader.line_num}: is not CSV ({error}); check its quotes") from None
    return grids


def _workbook(path: Path, sheet: str | None) -> Grid:
    import openpyxl

    grids: dict[str, Grid] = {}
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            path.open("rb") as file,
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book,
        ):
            titles = [page.title for page in book.worksheets]
            for page in (page for page in book.worksheets if sheet is None or fold(page.title) == fold(sheet)):
                page.reset_dimensions()  # exporters misstate them, which would drop rows
                rows = islice(page.iter_rows(values_only=True), MOST_ROWS + 1)
                grid = [[_tidy(cell) for cell in row[:_MOST_COLUMNS]] for row in rows]
                if any(cell != "" for row in grid for cell in row):
                    grids[page.title] = grid
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, XML or openpyxl
        raise InputError(f"{path}: is not a readable workbook ({error!s:.80}); save it again as .xlsx") from None
    if len(grids) == 1:
        return next(iter(grids.values()))
    if sheet:
        raise InputError(f"{path}: has no sheet {sheet!r} with data; {suggest(sheet, titles)}")
    if grids:
        raise InputError(f"{path}: has several sheets; set demand_table.sheet to one of {', '.join(grids)}")
    return []


def _tidy(cell: object) -> Cell:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = "" if cell is None else str(cell)
    return " ".join(
        (text if text.isascii() else unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text))).split()
    )


def fold(text: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold().replace("đ", "d"))))


_MARKS = {".": ",", ",": "."}
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, other in _MARKS.items()
}
_PLAIN = {mark: str.maketrans({mark: ".", other: None, " ": None, "'": None}) for mark, other in _MARKS.items()}


def number(text: str, decimal: str) -> float | None:
    """The value of the text with this decimal mark and the other as a thousands mark, if it has one."""
    text = text.replace("−", "-")
    return float(text.translate(_PLAIN[decimal])) if _NUMBERS[decimal].fullmatch(text) else None


def decimal_mark(texts: Iterable[str], delimiter: str) -> str:
    """The decimal mark that these cells prove. A `ValueError` quotes the cells that leave it open."""
    proof: dict[str, str] = {}
    doubtful = []
    for text in dict.fromkeys(text for text in texts if "." in text or "," in text):
        marks = [mark for mark in _MARKS if number(text, mark) is not None]
        if len(marks) == 1:
            proof.setdefault(marks[0], text)
        elif marks and ("," in text or delimiter != ","):  # where commas separate the cells, 1.860 is plain
            doubtful.append(text)
    if len(proof) > 1:
        raise ValueError(f"{proof['.']!r} and {proof[',']!r} have different decimal marks; write all numbers one way")
    if doubtful and not proof:
        raise ValueError(
            f'{doubtful[0]!r} may have a decimal mark or a thousands mark; set demand_table.decimal to "." or ","'
        )
    return next(iter(proof), ".")


# "Tonf" and "T" are tonnes in these tables, which a unit library would read as short tons and teslas.
_FORCES = {"kn": "kN", "mn": "MN", "n": "N", "dan": "daN", "tonf": "tf", "tf": "tf", "t": "tf", "kgf": "kgf"}
_FORCES |= {"kips": "kip", "kip": "kip", "lbf": "lbf", "lb": "lbf"}
_LENGTHS = ("mm", "cm", "m", "in", "ft")
_UNITS = {force + length: f"{name}·{length}" for force, name in _FORCES.items() for length in _LENGTHS}
_UNITS |= _FORCES | {length: length for length in _LENGTHS} | dict.fromkeys(("d", "day", "days", "ngay"), "days")


def unit_spelling(text: str) -> str | None:
    """The usual spelling of a force, moment, length or age written as "KN-m", "Tonf" or "T.m"."""
    return None if "/" in text else _UNITS.get(fold(text))
