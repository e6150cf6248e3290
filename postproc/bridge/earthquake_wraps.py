"""A round column's FRP jacket in place of the seismic hoops of TCVN 11823-5 10.11.4.1, if the engineer allows it."""

import math

from opsbridge.models.section import FrpLayer
from opsbridge.postproc.codes.record import Record, records
from opsbridge.postproc.codes.result import Result
from opsbridge.postproc.codes.tccs15.basis import concrete_strength, force_per_width, in_scope, layers
from opsbridge.postproc.codes.terms import given

from .feeding import Feed

_HOOP_CHECKS = {("tcvn11823-5", "10.11.4.1", check) for check in ("confinement", "confinement-spacing")}


def is_jacket(wraps: list[FrpLayer]) -> bool:
    """Whether they are whole sheets, all round the column, with their fibres level."""
    return all(w.scheme == "wrap" and not w.spacing > w.width and math.isclose(w.angle, math.pi / 2) for w in wraps)


def credit_wrap(rows: Feed, checked: list[Record]) -> list[Record]:
    """The jacket's own check, which supersedes the failed hoops in `checked` where it passes.

    The jacket alone must press as hard as the hoops of (167) at yield, ρs·fy/2 = 0.06f'c. Its pressure is that of
    TCCS 15 (20), in MPa.
    """
    section, wraps = rows.section, layers(rows.section, "confinement")
    failed = [r for r in checked if (r.code, r.clause, r.check) in _HOOP_CHECKS and r.status == "fail"]
    if not (wraps and failed):
        return []
    part, (first, *others) = section.parts[0], (force_per_width(wrap, 0.004) for wrap in wraps)
    solid = len(section.parts) == 1 and part.diameter and not part.polygon.interiors
    force, D = sum(others, first).named("Nfrp", "N/mm"), given("D", part.diameter, "mm")
    pressure = (given("φfrp", 0.65) * 2 * force / D).named("fl", "MPa", "20")
    needed = (0.12 * concrete_strength(part) / 2).named("fl,hoops", "MPa")
    result = (
        Result("9.3.2", "confinement", needed, pressure, "MPa")
        .outside_scope(not (solid and is_jacket(wraps)), "only a whole jacket on a solid circle stands in for hoops")
        .noting(True, "the engineer's choice, by earthquake.wrap_as_hoops; neither standard has this rule")
    )
    found = list(records("tccs15", in_scope(result, section), rows.demands))
    for record in found:
        record.condition = rows.condition
    for record in (record for record in failed if found[record.row].status == "pass"):
        record.status, record.utilisation, record.note = "not-required", math.nan, "superseded by tccs15 9.3.2"
    return found
