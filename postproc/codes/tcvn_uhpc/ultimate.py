"""The section at the ultimate limit state (6.1): its design laws, its pivots and its moment resistance."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from opsbridge.materials import Law, Limit, Uhpc
from opsbridge.materials.law import Array, Polyline, joined
from opsbridge.models.section import Bar, FrpLayer, Part, Section, Tendon
from opsbridge.postproc import mechanics
from opsbridge.postproc.mechanics import Component, Laws, Pivot, State

from ..terms import Term, given
from .basis import Case, Factors, Mask, Pour, factors, girder, other_law, pour_of, pours_of, strains, uhpc_law
from .bond import developed
from .fibres import by_strain
from .options import Options
from .shape import profile

_NO_TENSION = Polyline.through([(1.0, 0.0)])
_ORDINARY_PLATEAU = 0.002  # εc2 of EN 1992-1-1, at its least


def design_laws(
    section: Section, options: Options, gammas: Factors, *, nonlinear: bool = False, fibres: bool = True
) -> Laws:
    among, depth = pours_of(section, options), section.depth

    def law(component: Component) -> Law:
        if not (isinstance(component, Part) and isinstance(component.material, Uhpc)):
            return other_law(component.material, gammas, options.steel_hardening)
        pour = pour_of(component, among)
        whole = uhpc_law(pour.uhpc, depth, pour.thickness, "uls", gammas, nonlinear)
        return whole if fibres or not pour.thin else joined(whole, _NO_TENSION)

    return law


def nonlinear_laws(section: Section, options: Options) -> Laws:
    """5.8.6(3), with an ultimate strain for whatever could stretch for ever. FRP on UHPC carries nothing."""
    design = design_laws(section, options, Factors.of(options), nonlinear=True)
    plain = not (section.bars or any(tendon.bonded for tendon in section.tendons))

    def law(component: Component) -> Law:
        if isinstance(component, FrpLayer):
            return _NO_TENSION
        found = design(component)
        if not isinstance(component, Part):
            name = "bar rupture" if isinstance(component, Bar) else "tendon rupture"
            return found.with_limits(Limit(name, 0.9 * component.material.rupture_strain))
        if plain and isinstance(component.material, Uhpc):
            return found.with_limits(Limit("UHPC tension limit", found.limit("UHPC tension limit")))
        return found

    return law


def pivots(section: Section, options: Options, laws: Laws) -> Iterator[Pivot]:
    """C and F of 6.1(6), and the flanges of 6.1(5). A and B are limits of the laws."""
    for pour in pours_of(section, options):
        parts = tuple(section.parts[k] for k in pour.indices)
        law = laws(parts[0])
        plateau, crushing = law.limit("UHPC plateau"), law.limit("UHPC crushing")
        yield Pivot("pivot C", plateau, depth=1 - plateau / crushing, parts=parts)
        for flange in profile(pour.shape).flanges:
            centre = flange.shape.centroid
            yield Pivot("mean strain of a flange", plateau, z=centre.y, y=centre.x, parts=parts)
        if not (section.bars or section.tendons) and by_strain(pour.uhpc, pour.thin, pour.uhpc.K_global):
            yield Pivot("pivot F", law.limit("UHPC tension limit"), depth=1.0, parts=parts)
    for part in section.parts:
        if not isinstance(part.material, Uhpc):
            yield Pivot("mean strain of the ordinary concrete", -_ORDINARY_PLATEAU, depth=0.5, parts=(part,))


def restrained(section: Section) -> bool:
    """A deck holds the neutral axis level."""
    return section.kind == "slab" or len({part.stage for part in section.parts}) > 1


def merged(rows: ArrayLike, chosen: State, otherwise: State) -> State:
    rows = np.asarray(rows)
    columns = {
        name: np.where(rows, getattr(chosen, name), getattr(otherwise, name))
        for name in ("N", "M", "Mz", "limit", "failure", "governing")
    }
    return replace(otherwise, plane=np.where(rows[..., None], chosen.plane, otherwise.plane), **columns)


def resist(section: Section, options: Options, gammas: Factors, N: Array, M: Array, Mz: Array | None = None) -> State:
    """The state at the largest moment within the pivots, in the direction of M, or of (M, Mz)."""

    def peak(laws: Laws, limits: list[Pivot]) -> State:
        if Mz is None:
            return mechanics.capacity(section, laws, N, M, peak=True, pivots=limits, restrained=restrained(section))
        return mechanics.biaxial_capacity(section, laws, N, M, Mz, peak=True, pivots=limits)

    def along(state: State) -> Array:
        return np.nan_to_num(state.M * M + (0 if Mz is None else state.Mz * Mz), nan=-np.inf)

    laws = design_laws(section, options, gammas)
    limits = list(pivots(section, options, laws))
    state, pour = peak(laws, limits), pours_of(section, options)[0]
    if not pour.thin or not (axial := (N != 0) | bool(section.tendons)).any():
        return state
    # 6.1(6): with axial force, a thin member's fibres count only while its mid-depth strain is within εu,lim/2.
    parts = tuple(section.parts[k] for k in pour.indices)
    middle = Pivot("mid-depth strain", laws(parts[0]).limit("UHPC tension limit") / 2, depth=0.5, parts=parts)
    limited = peak(laws, [*limits, middle])
    if section.bars or section.tendons:
        bare = peak(design_laws(section, options, gammas, fibres=False), limits)
        limited = merged(along(bare) > along(limited), bare, limited)
    return merged(axial, limited, state)


def at_ultimate(case: Case, section: Section, gammas: Factors) -> Section:
    """The section with what its strands can anchor, and with the gain of its unbonded tendons (5.10.8)."""

    def tendon_at_ultimate(tendon: Tendon) -> Tendon:
        if tendon.bonded:
            _, share = developed(girder(case).uhpc, tendon, case.demands.to_end, case.options, gammas)
            return replace(tendon, area=tendon.area * share)
        return replace(tendon, fpe=np.minimum(tendon.fpe + case.options.unbonded_gain, tendon.material.fpy / gammas.s))

    return replace(section, tendons=tuple(map(tendon_at_ultimate, section.tendons)))


def design_section(case: Case) -> Section:
    return at_ultimate(case, mechanics.unstrengthened(case.section), factors(case))


def direction(case: Case) -> Array:
    """1 in sagging and at no moment, -1 in hogging."""
    return np.where(case.demands.M < 0, -1.0, 1.0)


def capacity(case: Case) -> State:
    return resist(case.once(design_section), case.options, factors(case), case.demands.N, direction(case))


def resistance_of(state: State, sign: Array, symbol: str = "MRd") -> Term:
    """The state's moment, N·mm; nothing where the axial force alone is too much."""
    moment = np.where(state.beyond_axial, 0.0, sign * state.M)
    return given(symbol, moment, "N·mm", "the peak of the moment-curvature curve within the pivots", ("E2", "E6"))


def moment_resistance(case: Case) -> Term:
    return resistance_of(case.once(capacity), direction(case))


def strains_under(case: Case, M: Array, rows: Mask, pour: Pour) -> tuple[Array, Array, Mask]:
    """The extreme strains of a pour under N and M with the ULS laws, and where those at MRd had to stand in."""
    section, demands = case.once(design_section), case.demands
    laws = design_laws(section, case.options, factors(case))
    Mz = None if restrained(section) else demands.Mz
    state = mechanics.solve(section, laws, demands.N, np.where(rows, M, np.nan), Mz)
    if state.overloaded.any():
        return *strains(merged(state.overloaded, case.once(capacity), state), pour), state.overloaded
    return *strains(state, pour), state.overloaded


def turned(section: Section) -> Section:
    """The section mirrored about its diagonal, so that Mz and Vy act as M and V do. Its plane's terms swap likewise."""

    def flip(planes: Array) -> Array:
        return planes[..., [0, 2, 1]] * [1, -1, -1]

    def across(part: Part) -> Part:
        return replace(part, polygon=shapely.transform(part.polygon, lambda yz: yz[:, ::-1]), strain=flip(part.strain))

    links = section.stirrups
    return replace(
        section,
        parts=tuple(map(across, section.parts)),
        axis=section.axis[::-1],
        bars=tuple(replace(bar, y=bar.z, z=bar.y) for bar in section.bars),
        tendons=tuple(replace(tendon, y=tendon.z, z=tendon.y, slope=0.0) for tendon in section.tendons),
        stirrups=replace(links, legs=2, angle=np.pi / 2) if links and links.closed else None,
        frp=(),
        locked=flip(section.locked),
    )


def turned_case(case: Case) -> Case:
    """Mz > 0 stretches +y, which becomes the top, so it hogs."""
    d = case.demands
    demands = replace(d, M=-d.Mz, Mz=-d.M, V=d.Vy, Vy=d.V, M_far=-d.Mz_far, Mz_far=-d.M_far, M_permanent=d.M * np.nan)
    demands = replace(demands, M_peak=d.M * np.nan, soffit_slope=0 * d.M)
    options = case.options.model_copy(
        update={"lever_arm": None, "hung_load": 0.0, "effective_length_factor": case.options.effective_length_factor_z}
    )
    return Case(turned(mechanics.unstrengthened(case.section)), demands, options, case.all_options)
