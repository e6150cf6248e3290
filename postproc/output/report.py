"""The calculation report and the interactive map: each one HTML page that needs nothing beside it."""

import base64
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from opsbridge.postproc.assessment import Assessment, Table
from opsbridge.postproc.codes.record import Record
from opsbridge.postproc.codes.registry import standards
from opsbridge.postproc.codes.standard import Erratum

from . import plots, summary
from .cells import Cells
from .first_page import first_page
from .language import Translator
from .layers import Layer, cells_of, layers
from .section_drawing import drawing
from .viewer import viewer_data
from .working import number, working

_BASE = "tcvn11823-5"  # whose errata the other standards borrow
_MOST_FACES = 200_000  # beyond which the interactive map would swell the report
_PICTURE_BYTES = 6_000_000  # likewise. The rest are still in `maps`


@dataclass(frozen=True)
class Picture:
    name: str
    layer: Layer
    png: bytes
    aspect: float  # height over width

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


def report_page(
    assessment: Assessment,
    say: Translator,
    cells: Cells | None = None,
    coloured: Sequence[Layer] = (),
    pictures: Sequence[Picture] = (),
    notes: Sequence[str] = (),
) -> str:
    records = assessment.records
    leaders, split = summary.leaders(records, assessment.complete), summary.conditions(records)
    gaps = summary.gaps(records)
    failed_before = {id(x.before): x.before for x in leaders if x.before and x.before.status == "fail"}
    fits = np.cumsum([len(picture.png) for picture in pictures]) <= _PICTURE_BYTES
    off_map = [] if cells is None else [r.member for r, shown in zip(records, cells.shown, strict=True) if not shown]
    return _page(
        "report.j2",
        assessment,
        say,
        leaders=leaders,
        numbers={id(leader.record): count for count, leader in enumerate(leaders, 1)},
        worked=[*(leader.record for leader in leaders), *failed_before.values()],
        compared=len(split) > 1,
        counts={name: summary.counts(rows) for name, rows in split.items()},
        verdict_before=summary.verdict(split.get("before", ()), assessment.complete),
        gaps=gaps,
        first=first_page(leaders, gaps, pictures[0].aspect if pictures else 0, say),
        bare=summary.unchecked_members(assessment),
        off_map=list(dict.fromkeys(off_map)),
        by_member=summary.leaders(records, assessment.complete, "member"),
        pictures=[picture for picture, small in zip(pictures, fits, strict=True) if small],
        notes=notes,
        used=[standards()[code] for code in dict.fromkeys(r.code for r in records) if code in standards()],
        drawings=[drawing(section, say) for section in assessment.sections],
        charts=[plots.chart_plot(chart, say) for chart in assessment.charts],
        envelopes=list(plots.envelopes(records, say)),
        errata=_errata(records),
        viewer=_small_viewer(assessment, cells, coloured, say) if cells else None,
    )


def _small_viewer(assessment: Assessment, cells: Cells, coloured: Sequence[Layer], say: Translator) -> Any:
    faces = len(cells.surface[1])
    if faces > _MOST_FACES:
        return None
    stages = assessment.stages if faces * len(assessment.stages) <= 2 * _MOST_FACES else []
    return viewer_data(replace(assessment, stages=stages), cells, coloured, say)


def viewer_page(assessment: Assessment, say: Translator) -> str:
    cells = cells_of(assessment)
    return _page("view.j2", assessment, say, viewer=viewer_data(assessment, cells, layers(cells, assessment, say), say))


def _page(template: str, assessment: Assessment, say: Translator, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: files(__package__).joinpath(name).read_text(encoding="utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "setting": _setting, "cells": _cells, "said": say, "identity": id}
    environment.globals |= {
        "say": say,
        "summary": summary,
        "plots": plots,
        "working": working,
        "clause_title": _clause_title,
        "errata_of": _errata,
    }
    return environment.get_template(template).render(
        a=assessment,
        verdict=summary.verdict(assessment.records, assessment.complete),
        explanation=summary.explanation(assessment.records, assessment.complete, say),
        reservation=summary.reservation(assessment, say),
        **values,
    )


def _number(value: float, digits: int = 5) -> str:
    if math.isnan(value):
        return "–"
    return f"{value:.0f}".replace("-", "−") if 10**digits <= abs(value) < 1e8 else number(value, digits)


def _cells(table: Table) -> list[list[tuple[str, bool]]]:
    """Each cell's text, and whether it is a number. A column has one count of decimals, unless it spans magnitudes."""
    columns = []
    for column in itertools.zip_longest(*table.rows, fillvalue=""):
        figures = [abs(item) for item in column if not isinstance(item, str) and math.isfinite(item)]
        largest = max(figures, default=0)
        decimals = 0 if all(item == round(item) for item in figures) else max(3 - math.floor(math.log10(largest)), 0)
        alike = largest < 1e7 and decimals < 7 and all(item < 1e-9 or item > largest / 1000 for item in figures)

        def text(item: float, decimals: int = decimals, alike: bool = alike) -> str:
            if not alike or not math.isfinite(item):
                return _number(item, 4)
            return f"{round(item, decimals) + 0.0:.{decimals}f}".replace("-", "−")

        columns.append([(item, False) if isinstance(item, str) else (text(item), True) for item in column])
    return [list(row) for row in zip(*columns, strict=True)]


def _setting(value: object) -> str:
    """As it would be written in the input file."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_setting, value))}]"
    return (
        str(value).lower() if isinstance(value, bool) else f"{value:.10g}" if isinstance(value, float) else str(value)
    )


def _clause_title(record: Record) -> str:
    """That of the clause itself, or else of the nearest clause above it."""
    clauses = standards()[record.code].clauses if record.code in standards() else ()
    above = [clause for clause in clauses if f"{record.clause}.".startswith(f"{clause.number}.")]
    return max(above, key=lambda clause: len(clause.number)).title if above else ""


def _errata(records: Sequence[Record]) -> list[tuple[str, str, Erratum | None]]:
    """Code, name and text. A check that leans on another standard may name one of that standard's."""
    found: dict[tuple[str, str], Erratum | None] = {}
    for code, names in dict.fromkeys((record.code, record.errata) for record in records):
        for name in names.split():
            holders = {c: e for c, standard in standards().items() for e in standard.errata if e.name == name}
            home = code if code in holders or not holders else _BASE if _BASE in holders else next(iter(holders))
            found[home, name] = holders.get(home)
    return [(*key, found[key]) for key in sorted(found, key=lambda key: (key[0], key[1][0], len(key[1]), key[1]))]
