"""8.4: torsion of fully wrapped rectangles."""

import math
from collections.abc import Iterator

from opsbridge.models.section import FrpLayer, Section

from ..result import Result
from ..standard import Case
from ..tcvn11823_5.torsion import nominal_torque
from ..terms import Term, clip, given, maximum, minimum, where
from .basis import bare, check, force_per_width, layers, rectangle, rupture_strain, stiffness, superseding
from .options import Options
from .shear import PHI_FRP, coverage, shear


def wraps(section: Section) -> list[FrpLayer]:
    return [layer for layer in layers(section, "shear") if layer.scheme == "wrap"]


def _wrap_torque(layer: FrpLayer, x1: Term, y1: Term) -> Term:
    """(15), (16), N·mm."""
    Ns = force_per_width(layer, 0.004).named("Ns", "N/mm")
    closed = maximum(0.5 * (stiffness(layer) * rupture_strain(layer)).named("Nut", "N/mm"), Ns).named("Nfrp,w", "N/mm")
    Ne = (Ns + (closed - Ns) / 2).named("Ne", "N/mm", "16")
    alpha_t = minimum(0.66 + 0.33 * y1 / x1, 1.5).named("αt")
    return (Ne * coverage(layer) * alpha_t * x1 * y1).named("Tfrp", "N·mm", "15")


@check("8.4", use="shear")
def check_torsion(case: Case[Options]) -> Iterator[Result]:
    """8.4.1 (14): Tu ≤ 0.9Tn + 0.65Tfrp, wherever TCVN 11823-5 counts torsion."""
    section, plain = case.section, case.once(bare)
    if not (wraps(section) and case.demands.T.any()):
        return
    found, stirrups, sides = case.once(shear), section.stirrups, rectangle(section)
    before = found.before
    hoops = stirrups and stirrups.closed and stirrups.legs >= 2 and math.isclose(stirrups.angle, math.pi / 2)
    Tn = nominal_torque(plain) if hoops else given("Tn", 0.0, "N·mm", "no upright closed stirrups")
    x1, y1 = (given(name, side, "mm") for name, side in zip(("x1", "y1"), sides or (None, None), strict=True))
    first, *others = (_wrap_torque(layer, x1, y1) for layer in wraps(section))
    Tfrp = sum(others, first)
    spare = clip(1 - (before.Vu - before.Vr) / (PHI_FRP * before.phi * found.Vfrp), 0, 1)
    Tfrp = where(before.Vu > before.Vr, spare.named("share left by shear", errata="PF9") * Tfrp, Tfrp)
    Tr = (minimum(before.phi, 0.9) * Tn + given("φfrp", 0.65) * Tfrp).named("Tr", "N·mm", "14")
    inclined = not all(math.isclose(layer.angle, math.pi / 2) for layer in wraps(section))
    result = (
        Result("", "torsion", before.Tu, Tr, "kN·m")
        .outside_scope(sides is None, "(15) is for rectangular sections, solid or hollow")
        .outside_scope(inclined, "(15) is for fibres square to the member")
        .noting(not hoops, "the FRP alone: no upright closed stirrups")
    )
    yield superseding(before.bounded(result, plain), "8.4.1").only(before.twisted)
