"""9.5: members in axial tension."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics

from ..result import Result
from ..standard import Case
from ..tcvn11823_5 import STANDARD as TCVN
from ..tcvn11823_5 import columns as tcvn
from ..tcvn11823_5.shear_checks import forces
from ..tcvn11823_5.steel import Worst
from ..terms import given, minimum, where
from .basis import bare, check, layers, rupture_strain, stiffness, superseding
from .bending import bond_length, is_developed
from .options import Options

_OFF = 0.01  # of the depth


def is_symmetric(section: Section) -> bool:
    """9.5.1: whether the longitudinal FRP is centred on the section, to 1 % of its depth."""
    strips = layers(section, "flexure")
    centre = np.average([(s.y, s.z) for s in strips], axis=0, weights=[s.area * s.material.E for s in strips])
    return bool(np.hypot(*(centre - section.axis)) <= _OFF * section.depth)


def _steel_centre(section: Section) -> Array:
    """Of the bars' strength; NaN with none, or with tendons."""
    if section.tendons or not section.bars:
        return np.full(2, np.nan)
    return np.average(
        [(b.y, b.z) for b in section.bars], axis=0, weights=[b.area * b.material.fy for b in section.bars]
    )


def _is_wrapped(section: Section) -> bool:
    hoops = any(layer.use != "flexure" and layer.scheme == "wrap" for layer in section.frp)
    return (
        hoops
        or sum(s.width for s in layers(section, "flexure")) >= 0.95 * mechanics.outline(section).convex_hull.length
    )


@check("9.5", use="flexure")
def check_tension(case: Case[Options]) -> Iterator[Result]:
    """9.5.2 (21), (22): Nu ≤ φ·fy·As + 0.5Nfrp·wfrp, with every strip a bond length from its end."""
    section, demands = case.section, case.demands
    if not (demands.N > 0).any():
        return
    (before,) = tcvn.check_tension(case.once(bare))
    strips, needed, shares = layers(section, "flexure"), before.demand > before.resistance, []
    for strip in strips:
        eps_fu = rupture_strain(strip)
        strain = minimum(0.004, 0.75 * eps_fu) if _is_wrapped(section) else minimum(0.005, eps_fu)
        Nfrp = (stiffness(strip) * strain.named("εfe", errata="F7")).named("Nfrp", "N/mm")
        shares.append(Nfrp * given("wfrp", strip.width, "mm"))
    gain = forces(section, "", "", before.demand, given("φfrp", 0.5) * reduce(add, shares)).resistance
    developed = np.all([np.broadcast_to(is_developed(section, strip), len(demands)) for strip in strips], axis=0)
    Pr = where(developed, before.resistance + gain, before.resistance).named("Pr with FRP", "N", "21")
    result = superseding(before, "9.5.2", resistance=Pr).noting(~developed, "the FRP is not developed here")
    if not is_symmetric(section):
        yield result.outside_scope(True, "FRP on a tie must be symmetric about both axes (9.5.1)").only(needed)
        return
    yield result
    # Without FRP, a pull that the bars cannot carry fails in flexure too, even with no moment.
    centred = (
        (demands.M == 0) & needed.true & (np.hypot(*(_steel_centre(section) - section.axis)) <= _OFF * section.depth)
    )
    yield replace(result, check="flexure", replaces=((TCVN.code, "flexure"),)).noting(True, "no moment").only(centred)
    lengths = [
        (bond_length(section, s), given("length bonded", s.to_end, "mm", "to_end of the FRP"), True) for s in strips
    ]
    worst = Worst.of(lengths, len(demands))
    yield Result("9.5", "bond-length", worst.demand, worst.resistance, "mm", ("PF3",)).only(needed)
