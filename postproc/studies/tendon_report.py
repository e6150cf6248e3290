"""The comparison of tendon stresses as tables and as JSON."""

import math
from collections.abc import Iterator
from typing import Any

from opsbridge.postproc.assessment import Table
from opsbridge.postproc.given import check_sections

from .presenting import Presentation
from .printed import printed_table
from .tendon_member import Outcome
from .tendon_study import Comparison, TendonStudy

_STATEMENTS = [
    "These are comparisons, not verdicts. A design moment carries its code's factors and a nominal one does not.",
    "An empty cell: the method has no rule for that kind of bond.",
]


def presentation(study: TendonStudy, checked: bool) -> Presentation:
    """With `checked`, the file's own demands and details are checked too."""
    file = study.file
    records = check_sections(file) if checked and (file.demands or file.details) else []
    plain = {"name": file.title, "comparisons": list(map(_plain, study.comparisons)), "printed": study.printed}
    tables = [table for comparison in study.comparisons for table in _tables(comparison)]
    return Presentation(file, plain, [*tables, *printed_table(study.printed)], _STATEMENTS, records)


def _plain(comparison: Comparison) -> dict[str, Any]:
    def outcome(found: Outcome | None) -> dict[str, Any] | None:
        return {"fps_MPa": found.fps, "M_kNm": found.M / 1e6, "c_mm": found.c, "notes": found.notes} if found else None

    return {
        "name": comparison.name,
        "section": comparison.spec.section,
        "direction": comparison.spec.direction,
        "methods": [
            {"method": row.method, "basis": row.basis, "bonded": outcome(row.bonded), "unbonded": outcome(row.unbonded)}
            for row in comparison.rows.values()
        ],
        "service_rise_MPa": comparison.service,
        "notes": comparison.notes,
    }


def _tables(comparison: Comparison) -> Iterator[Table]:
    notes: dict[str, int] = {}
    rows: list[tuple[str | float, ...]] = []
    for row in comparison.rows.values():
        cells: list[str | float] = []
        marks = []
        for side, found in (("b", row.bonded), ("u", row.unbonded)):
            cells += [found.fps, found.M / 1e6] if found else ["", ""]
            marks += [f"{side}{notes.setdefault(note, len(notes) + 1)}" for note in (found.notes if found else ())]
        ratio = row.bonded.M / row.unbonded.M if row.bonded and row.unbonded else math.nan
        rows.append((row.method, row.basis, *cells, "" if math.isnan(ratio) else ratio, " ".join(marks)))
    header = ("Method", "Basis", "fps, b", "M, b", "fps, u", "M, u", "M, b/u", "Notes")
    remarks = [*comparison.notes, *(f"[{number}] {note}." for note, number in notes.items())]
    title = f"{comparison.name}: fps (MPa) and M (kN·m) at ultimate, bonded (b) and unbonded (u)"
    yield Table(title, header, rows, "\n".join(remarks))
    if comparison.service and (M := comparison.spec.M_service):
        title = f"{comparison.name}: rise in tendon stress under {M / 1e6:g} kN·m, {comparison.spec.loading} load"
        note = "Uncracked, on a simple span. The parabola ends at the centroid."
        yield Table(title, ("Tendon", "Δfp (MPa)"), list(comparison.service.items()), note)
