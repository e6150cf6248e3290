"""`[[details]]` for bearing (7.5), punching (13.3.6) and strut-and-tie models (6.3)."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from opsbridge.materials import Concrete, Rebar, Strand
from opsbridge.materials.schema import Problem, within
from opsbridge.materials.units import ANGLE, Angle, Area, Force, Number, Size, Strength

from ..result import Result
from ..standard import Detail, DetailError, Surroundings
from ..terms import Term, cot, given, maximum, minimum, sqrt
from . import STANDARD
from .options import Options
from .scope import concrete_in_scope
from .shear_catalogue import Grid
from .web import root_fc, shear_phi, stirrup_yield

Load = Annotated[Force, Field(ge=0)]
Around = Surroundings[Options]
_PHI_BEARING = 0.70  # also of struts and nodes


class ConcreteDetail(Detail):
    """A detail in the concrete `material`, or in that of a `section`."""

    material: str | None = None
    section: str | None = None

    def concrete(self, around: Around) -> Concrete:
        """Of a section with several, the weakest."""
        if self.material:
            return around.material(self.material, Concrete)
        if not self.section:
            raise DetailError("material", "is missing; name the concrete, or a `section`")
        materials = [part.material for part in around.sections[self.section].parts]
        if concretes := [material for material in materials if isinstance(material, Concrete)]:
            return min(concretes, key=lambda concrete: concrete.fc)
        raise DetailError("section", "holds no ordinary concrete; name one with `material`")


def within_strength_range(result: Result, concrete: Concrete) -> Result:
    """4.2.1. No clause for local regions admits the higher strengths."""
    return concrete_in_scope(result, concrete, 70)


class Bearing(ConcreteDetail):
    P: Load
    A1: Area
    A2: Area | None = None
    uneven: bool = False

    def problems(self) -> Iterator[Problem]:
        if self.A2 and self.A2 < self.A1:
            yield ("A2",), "is less than `A1`; it is the base of the frustum under the loaded area"


@STANDARD.detail("bearing", Bearing, "7.5")
def bearing(detail: Bearing, around: Around) -> Iterator[Result]:
    """7.5 (53)-(56), N."""
    concrete = detail.concrete(around)
    A1, A2 = given("A1", detail.A1, "mm²"), given("A2", detail.A2 or detail.A1, "mm²")
    spread = sqrt(A2 / A1)
    m = minimum(0.75 * spread, 1.5).named("m", eq="56") if detail.uneven else minimum(spread, 2.0).named("m", eq="55")
    Pn = (0.85 * given("f'c", concrete.fc, "MPa") * A1 * m).named("Pn", "N", "54")
    Pr = (given("φ", _PHI_BEARING) * Pn).named("Pr", "N", "53")
    yield within_strength_range(Result("7.5", "bearing", given("Pu", detail.P, "N"), Pr, "kN"), concrete)


class Punching(ConcreteDetail):
    V: Load
    dv: Size
    a: Size | None = None
    b: Size | None = None
    diameter: Size | None = None
    edge_a: Annotated[Size, Field(description="from the loaded area to a free edge, measured along `a`")] | None = None
    edge_b: Size | None = None
    perimeter: Size | None = Field(None, description="bo, where openings or a change of depth shorten it")
    stirrups: Grid | None = None

    def problems(self) -> Iterator[Problem]:
        if [key for key in ("a", "b", "diameter") if getattr(self, key)] not in (["a", "b"], ["diameter"]):
            yield (), "give the loaded area as `a` and `b`, or as `diameter`"


def _least_perimeter(detail: Punching) -> float:
    """13.3.6.1: dv/2 from the loaded area, all round it or out to the free edges, whichever is shorter."""
    a, b = (side or detail.diameter or 0.0 for side in (detail.a, detail.b))
    wide_a, wide_b = a + detail.dv, b + detail.dv
    out_a = a + detail.dv / 2 + (detail.edge_a or math.inf)
    out_b = b + detail.dv / 2 + (detail.edge_b or math.inf)
    if detail.diameter:
        arc = math.pi * wide_a
        leg_a, leg_b = out_a - wide_a / 2, out_b - wide_b / 2
        return min(arc, arc / 2 + 2 * leg_a, arc / 2 + 2 * leg_b, arc / 4 + leg_a + leg_b)
    return min(2 * (wide_a + wide_b), wide_b + 2 * out_a, wide_a + 2 * out_b, out_a + out_b)


@STANDARD.detail("punching", Punching, "13.3.6")
def punching(detail: Punching, around: Around) -> Iterator[Result]:
    """13.3.6.3 (209)-(212), N."""
    concrete = detail.concrete(around)
    root, dv = root_fc(concrete, around.options), given("dv", detail.dv, "mm")
    bo = given("bo", min(_least_perimeter(detail), detail.perimeter or math.inf), "mm", "at dv/2 from the loaded area")
    beta_c = given("βc", max(detail.a / detail.b, detail.b / detail.a) if detail.a and detail.b else 1.0)
    Vn = (minimum(0.17 + 0.33 / beta_c, 0.33) * root * bo * dv).named("Vn", "N", "209")
    if steel := detail.stirrups:
        Vc = (0.166 * root * bo * dv).named("Vc", "N", "211")
        Av, s = given("Av", steel.area, "mm²"), given("s", steel.spacing, "mm")
        Vs = (Av * stirrup_yield(steel.fy) * dv / s).named("Vs", "N", "212")
        reinforced = minimum(Vc + Vs, 0.504 * root * bo * dv).named("Vn,s", "N", "210")
        # Shear steel is asked for only beyond (209), and rings further apart than dv can all miss the cone.
        Vn = maximum(Vn, reinforced) if steel.spacing <= detail.dv else Vn
    Vr = (shear_phi(concrete) * Vn).named("Vr", "N")
    result = Result("13.3.6", "punching", given("Vu", detail.V, "N"), Vr, "kN")
    result = result.noting(bool(steel and steel.spacing > detail.dv), "stirrups further apart than dv are not counted")
    yield within_strength_range(result, concrete)


class Strut(ConcreteDetail):
    P: Load
    area: Area
    angle: Annotated[Angle, within(5, 90, ANGLE)] = Field(description="the least, to an adjoining tie")
    tie_strain: Annotated[Number, within(0, 0.02)] | None = Field(None, description="else the yield strain of `steel`")
    steel: str | None = None
    bars: Area | None = Field(None, description="along the strut, and tied so as to yield in compression")
    width: Size | None = None
    depth: Size | None = None
    vertical: Grid | None = None
    horizontal: Grid | None = None
    slab: bool = Field(False, description="a slab or footing, which needs no grid")

    def problems(self) -> Iterator[Problem]:
        if not self.steel and (self.bars or self.tie_strain is None):
            yield ("steel",), "is missing; name the bars' material" + ("" if self.bars else ", or give `tie_strain`")


@STANDARD.detail("strut", Strut, "6.3")
def strut(detail: Strut, around: Around) -> Iterator[Result]:
    """6.3.3 (15)-(18), N, and the grid of 6.3.6."""
    concrete = detail.concrete(around)
    steel = around.material(detail.steel, Rebar, "steel") if detail.steel else None
    yielding = steel.fy / steel.Es if steel else None
    fc, eps_s = (
        given("f'c", concrete.fc, "MPa"),
        given("εs", yielding if detail.tie_strain is None else detail.tie_strain),
    )
    eps_1 = (eps_s + (eps_s + 0.002) * cot(given("αs", detail.angle, "rad")) ** 2).named("ε1", eq="17")
    fcu = minimum(fc / (0.8 + 170 * eps_1), 0.85 * fc).named("fcu", "MPa", "16")
    Pn = fcu * given("Acs", detail.area, "mm²")
    if steel and detail.bars:
        Pn = Pn + given("fy", min(steel.fy, 520), "MPa") * given("Ass", detail.bars, "mm²")
    Pr = (given("φ", _PHI_BEARING) * Pn.named("Pn", "N", "15, 18")).named("Pr", "N", "14")
    yield within_strength_range(Result("6.3", "strut", given("Pu", detail.P, "N"), Pr, "kN"), concrete)
    if not detail.slab:
        for key, grid, eq in (("vertical", detail.vertical, "20"), ("horizontal", detail.horizontal, "21")):
            s = given("s", grid and grid.spacing, "mm", key)
            ratio = given("A", grid and grid.area, "mm²", key) / (given("bw", detail.width, "mm", "width") * s)
            yield Result("6.3", f"{key}-grid", given("ρmin", 0.003), ratio.named("ρ", eq=eq), "%")
            if grid:
                greatest = minimum(given("d", detail.depth, "mm", "depth") / 4, 300.0).named("smax", "mm")
                yield Result("6.3", f"{key}-grid-spacing", s, greatest, "mm")


def tie_resistance(bars: Term, strands: Term | None, phi: Term) -> Term:
    """(14) and (19), N, from the forces of the bars and of any prestressing steel."""
    Pn = (bars if strands is None else bars + strands).named("Pn", "N", "19")
    return (phi * Pn).named("Pr", "N")


class Tie(ConcreteDetail):
    P: Load
    steel: str
    bars: Area | None = None
    strand: str | None = None
    tendons: Area | None = None
    fpe: Strength | None = None

    def problems(self) -> Iterator[Problem]:
        prestress = ("strand", "tendons", "fpe")
        if any(getattr(self, key) for key in prestress):
            yield from (
                ((key,), "is missing; a prestressed tie needs it") for key in prestress if not getattr(self, key)
            )
        elif not self.bars:
            yield ("bars",), "is missing; give the area of the bars, or `strand`, `tendons` and `fpe`"


@STANDARD.detail("tie", Tie, "6.3")
def tie(detail: Tie, around: Around) -> Iterator[Result]:
    """6.3.4 (19), N. The steel is taken as anchored at the inner face of its nodes."""
    fy = given("fy", around.material(detail.steel, Rebar, "steel").fy, "MPa")
    strands = None
    if detail.strand:
        fpy = given("fpy", around.material(detail.strand, Strand, "strand").fpy, "MPa")
        strands = given("Aps", detail.tendons, "mm²") * minimum(given("fpe", detail.fpe, "MPa") + fy, fpy)
    bars = fy * given("Ast", detail.bars or 0.0, "mm²")
    prestressed = strands is not None and strands.value > bars.value
    Pr = tie_resistance(bars, strands, given("φ", 1.0 if prestressed else 0.9, source="5.4.2"))
    result = Result("6.3", "tie", given("Pu", detail.P, "N"), Pr, "kN")
    yield result.outside_scope(fy > 520, "fy is over 520 MPa (4.3.1)")


class Node(ConcreteDetail):
    P: Load
    area: Area
    ties: Literal[0, 1, 2] = Field(description="the directions in which it anchors ties; 2 stands for more, too")


@STANDARD.detail("node", Node, "6.3")
def node(detail: Node, around: Around) -> Iterator[Result]:
    """6.3.5: the stress on one face of a node, MPa."""
    concrete = detail.concrete(around)
    stress = (given("Pu", detail.P, "N") / given("A", detail.area, "mm²")).named("σ", "MPa")
    factor = given("ν", (0.85, 0.75, 0.65)[detail.ties], source="ties")
    limit = (factor * given("φ", _PHI_BEARING) * given("f'c", concrete.fc, "MPa")).named("σmax", "MPa")
    yield within_strength_range(Result("6.3", "node", stress, limit, "MPa"), concrete)
