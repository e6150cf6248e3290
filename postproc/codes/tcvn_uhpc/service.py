"""The section in service (7.1): uncracked up to fctk,el, and beyond that in equilibrium with its fibres."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from opsbridge.materials import Law, Uhpc
from opsbridge.materials.law import Array, joined
from opsbridge.models.section import Part, Rows, Section, Tendon
from opsbridge.postproc import mechanics
from opsbridge.postproc.mechanics import Component, Laws, State

from ..result import Result
from ..terms import Term, given
from .basis import Case, Factors, Mask, Pour, girder, leads, pour_of, pours_of, strains, uhpc_law
from .bond import developed, quick_release
from .options import Options
from .ultimate import merged

_UNFACTORED = Factors(1.0, 1.0, 1.0, 1.0, 0.85)


def with_prestress(section: Section, factor: Callable[[Tendon], Rows]) -> Section:
    """The section with each tendon's force scaled, the change acting on what stood when it was stressed."""
    parts, bars, first = list(section.parts), list(section.bars), min(part.stage for part in section.parts)
    for stage in {max(tendon.stage, first) for tendon in section.tendons}:
        forces: Any = [0.0, 0.0, 0.0]
        for t in (tendon for tendon in section.tendons if max(tendon.stage, first) == stage):
            arms = (1.0, section.axis[1] - t.z, t.y - section.axis[0])
            change = (1 - factor(t)) * t.fpe * t.area
            forces = [F + np.where(np.equal(t.area, 0), 0.0, change * arm) for F, arm in zip(forces, arms, strict=True)]
        host = replace(mechanics.at_stage(section, stage), tendons=(), locked=np.zeros(3))
        plane = mechanics.elastic(host, *forces).plane
        plane = plane[0] if len(plane) == 1 else plane
        parts = [replace(part, strain=part.strain + plane) if part.stage <= stage else part for part in parts]
        for k, bar in enumerate(bars):
            if bar.stage <= stage:
                at = np.array([1.0, section.axis[1] - bar.z, bar.y - section.axis[0]])
                bars[k] = replace(bar, strain=bar.strain + plane @ at)
    tendons = (
        replace(t, fpe=factor(t) * t.fpe, strain=t.strain + (factor(t) - 1) * t.fpe / t.material.Ep)
        for t in section.tendons
    )
    return replace(section, parts=tuple(parts), bars=tuple(bars), tendons=tuple(tendons))


@dataclass(frozen=True, eq=False)
class Loaded:
    """A section under service forces. Compression and steel stay linear, so that an overstress shows."""

    section: Section
    options: Options
    N: Array
    M: Array
    Mz: Array
    cyclic: bool = False  # 6.8.2: ordinary concrete then carries no tension at all

    @cached_property
    def pours(self) -> list[Pour]:
        return pours_of(self.section, self.options)

    @cached_property
    def elastic(self) -> State:
        return mechanics.elastic(self.section, self.N, self.M, self.Mz)

    def _where_cracked(self, rows: Mask, laws: Laws, otherwise: State) -> State:
        if not rows.any():
            return otherwise
        return merged(
            rows, mechanics.solve(self.section, laws, self.N, np.where(rows, self.M, np.nan), self.Mz), otherwise
        )

    @cached_property
    def ordinary_cracked(self) -> Mask:
        rows = np.zeros(len(self.M), bool)
        for part in self.section.parts:
            if not isinstance(part.material, Uhpc):
                tension = self.elastic.extreme_strains(part)[1] * part.material.Ec
                rows |= tension > (0 if self.cyclic else part.material.fctm)
        return rows

    @cached_property
    def linear(self) -> State:
        """With the UHPC uncracked, and ordinary concrete cracked where it must be."""
        return self._where_cracked(self.ordinary_cracked, _linear_law, self.elastic)

    def tension(self, pour: Pour) -> Array:
        """The greatest stress that the pour would have if it did not crack, MPa."""
        return strains(self.linear, pour)[1] * pour.uhpc.Ecm

    @cached_property
    def cracked(self) -> Mask:
        return np.any([self.tension(pour) > pour.uhpc.fctk_el for pour in self.pours], axis=0)

    def _laws(self, mean: bool) -> Laws:
        found: dict[Pour, Law] = {}

        def law(component: Component) -> Law:
            if not (isinstance(component, Part) and isinstance(component.material, Uhpc)):
                return _linear_law(component)
            if (pour := pour_of(component, self.pours)) not in found:
                arguments = (pour.uhpc, self.section.depth, pour.thickness)
                found[pour] = uhpc_law(*arguments, "sls", _UNFACTORED)
                if mean and pour.uhpc.tension_class() != "T2*":
                    found[pour] = joined(found[pour], uhpc_law(*arguments, "mean", _UNFACTORED).polyline())
            return found[pour]

        return law

    @cached_property
    def state(self) -> State:
        """With the characteristic law, for stresses."""
        return self._where_cracked(self.cracked, self._laws(mean=False), self.linear)

    @cached_property
    def mean_state(self) -> State:
        """With the law of 7.3.4, for cracks and deflections: the mean one, except in class T2*."""
        return self._where_cracked(self.cracked, self._laws(mean=True), self.linear)

    def value(self, symbol: str, values: Any, unit: str = "MPa") -> Term:
        """A result of this analysis, which names what it lacks."""
        lacking = "M_noncomposite" if np.isnan(self.section.locked).any() else "equilibrium of the section in service"
        return given(symbol, values, unit, lacking)

    def judged(self, result: Result, state: State | None = None) -> Result:
        return result.failed((state or self.state).overloaded, "the cracked section cannot carry these forces")


def _linear_law(component: Component) -> Law:
    ordinary = isinstance(component, Part) and not isinstance(component.material, Uhpc)
    return mechanics.cracked_law(component) if ordinary else mechanics.uncracked_law(component)


def under(case: Case, side: Rows = 0.0, M: Array | None = None) -> Loaded:
    """Under the case's forces, with the prestress at its mean (`side` 0), upper (1) or lower (-1) value of 5.10.9."""
    section, demands, scatter = mechanics.unstrengthened(case.section), case.demands, case.options.prestress_scatter

    def r(tendon: Tendon) -> Rows:
        factor = 1 + side * (scatter if scatter is not None else 0.10 if tendon.bond == "grouted" else 0.05)
        if not leads(section):
            return factor
        # 8.10.2.2(3): the transfer length is the less favourable of lpt1 and lpt2.
        strand = (girder(case).uhpc, tendon, demands.to_end, case.options)
        short = quick_release(*strand) if demands.state == "transfer" else 1.0
        return factor * np.where(np.less(side, 0), developed(*strand, Factors.of(case.options))[0], short)

    if section.tendons and (np.any(side) or demands.state == "transfer"):
        section = with_prestress(section, r)
    return Loaded(
        section, case.options, demands.N, demands.M if M is None else M, demands.Mz, demands.state == "fatigue"
    )


def mean(case: Case) -> Loaded:
    return under(case)


def bounds(case: Case) -> list[Loaded]:
    """With each characteristic value of the prestress."""
    return [under(case, -1.0), under(case, 1.0)] if case.section.tendons else [case.once(mean)]


def tension_side(case: Case) -> Array:
    """Row by row, the value of the prestress that stretches the UHPC most."""
    low, high = (np.max([each.tension(pour) for pour in each.pours], axis=0) for each in _both(case))
    return np.where(high > low, 1.0, -1.0)


def _both(case: Case) -> tuple[Loaded, Loaded]:
    found = case.once(bounds)
    return found[0], found[-1]


def most_stretched(case: Case) -> Loaded:
    return under(case, case.once(tension_side)) if case.section.tendons else case.once(mean)


def scattered(case: Case) -> tuple[str, ...]:
    return ("P21",) if case.section.tendons else ()
