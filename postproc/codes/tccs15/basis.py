"""What every check of TCCS 15 starts from: its scope, the FRP of a section, and the section without it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely import Point, Polygon

from opsbridge.materials import Concrete
from opsbridge.models.demands import State
from opsbridge.models.section import FrpLayer, Part, Section
from opsbridge.postproc import mechanics

from ..registry import read_options
from ..result import Result
from ..standard import STRENGTH, Case, CheckFunction
from ..tcvn11823_5 import STANDARD as TCVN
from ..tcvn11823_5.options import Options as TcvnOptions
from ..tcvn11823_5.slenderness import is_column
from ..terms import Term, given, minimum, sqrt
from . import STANDARD
from .options import Options

Mask = NDArray[np.bool_]
_ON_UHPC = "TCCS 15 does not cover a section with UHPC (5.1.2)"


def layers(section: Section, use: str) -> list[FrpLayer]:
    return [layer for layer in section.frp if layer.use == use]


def substrate(section: Section, layer: FrpLayer) -> Part:
    """The pour under a flexural strip. Other FRP lies on the first."""
    if layer.use != "flexure":
        return section.parts[0]
    return min(section.parts, key=lambda part: part.polygon.distance(Point(layer.y, layer.z)))


def concrete_strength(part: Part) -> Term:
    return given("f'c", part.material.fc if isinstance(part.material, Concrete) else None, "MPa")


def bond_resistance(section: Section, layer: FrpLayer) -> Term:
    """7.4.3: τint in MPa, which also limits the peeling stress."""
    return (0.171 * sqrt(concrete_strength(substrate(section, layer)))).named("τint", "MPa")


def stiffness(layer: FrpLayer) -> Term:
    """Force per width and per unit of strain, N/mm."""
    material = layer.material
    return given("Ef", material.E, "MPa") * given("nf", layer.plies) * given("tf", material.ply, "mm")


def rupture_strain(layer: FrpLayer) -> Term:
    return given("εfu", layer.material.rupture_strain)


def force_per_width(layer: FrpLayer, strain: float) -> Term:
    """N/mm at this strain, or at rupture if that comes first."""
    return stiffness(layer) * minimum(strain, rupture_strain(layer))


def stacked(section: Section, layer: FrpLayer) -> list[FrpLayer]:
    """The flexural strips that share their bond to the concrete with this one, itself included."""
    return [
        other
        for other in layers(section, "flexure")
        if np.hypot(other.y - layer.y, other.z - layer.z) < (other.width + layer.width) / 2 - 1
        and min(abs(other.y - layer.y), abs(other.z - layer.z)) <= other.thickness + layer.thickness + 1
        and (other.z < section.axis[1]) == (layer.z < section.axis[1])
        and substrate(section, other) is substrate(section, layer)
    ]


def rectangle(section: Section) -> tuple[float, float] | None:
    """The short and the long side, if the section's outside is a rectangle. Its corners may be rounded or cut."""
    concrete = mechanics.outline(section)
    if not isinstance(concrete, Polygon):
        return None
    left, bottom, right, top = concrete.bounds
    short, long = sorted((right - left, top - bottom))
    outside = Polygon(concrete.exterior)
    return (short, long) if outside.area >= max(0.95 * short * long, 0.999 * outside.convex_hull.area) else None


def compressed_column(case: Case[Options]) -> Mask:
    """The rows that clause 9 governs, in place of clause 7."""
    return (case.demands.N < 0) & (is_column(case.section) or bool(layers(case.section, "confinement")))


def bare(case: Case[Options]) -> Case[TcvnOptions]:
    """The case without its FRP, under TCVN 11823-5. Get it by `case.once(bare)`."""
    options = case.all_options or read_options("", {})
    return Case(mechanics.unstrengthened(case.section), case.demands, options[TCVN.code], options)


def superseding(result: Result, clause: str, **changes: Any) -> Result:
    """A result shaped by TCVN 11823-5, as this standard's and in place of that one's."""
    return replace(result, clause=clause, replaces=((TCVN.code, result.check),), **changes)


def has_uhpc(section: Section) -> bool:
    return not all(isinstance(part.material, Concrete) for part in section.parts)


def in_scope(result: Result, section: Section) -> Result:
    """5.1.2: 18 ≤ f'c ≤ 55 MPa."""
    if section.kind == "slab" and layers(section, "shear"):
        result = result.outside_scope(True, "a strip of slab has no side faces to bond FRP for shear to (8.2)")
    for fc in (part.material.fc for part in section.parts if isinstance(part.material, Concrete)):
        if not 18 <= fc <= 55:
            result = result.outside_scope(True, f"f'c = {fc:g} MPa is outside the 18 to 55 MPa of TCCS 15 (5.1.2)")
    return result.outside_scope(True, _ON_UHPC) if has_uhpc(section) else result


def check(
    *clauses: str, use: str = "", states: tuple[State, ...] = STRENGTH
) -> Callable[[CheckFunction[Options]], CheckFunction[Options]]:
    """Registers a check for sections of concrete with FRP of this `use`, and holds its results to 5.1.2."""

    def register(function: CheckFunction[Options]) -> CheckFunction[Options]:
        @wraps(function)
        def scoped(case: Case[Options]) -> Iterable[Result]:
            if has_uhpc(case.section) or (use and not layers(case.section, use)):
                return []
            return [in_scope(result, case.section) for result in function(case)]

        return STANDARD.check(*clauses, states=states)(scoped)

    return register


@STANDARD.check("5.1.2", states=STRENGTH)
def check_substrate(case: Case[Options]) -> Iterator[Result]:
    """5.1.2: FRP on a section with UHPC gets no credit, and says so."""
    for use, action in (("flexure", "flexure"), ("shear", "shear"), ("confinement", "compression")):
        if has_uhpc(case.section) and layers(case.section, use):
            yield in_scope(Result("5.1.2", action), case.section)
