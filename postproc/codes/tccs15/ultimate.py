"""7.2: the strains and forces of a strengthened section at its first limit, and at first yield."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from opsbridge.materials import Concrete, Frp, Law, Limit
from opsbridge.materials.concrete import CRUSHING
from opsbridge.materials.law import Array, Formula
from opsbridge.models.section import Bar, FrpLayer, Part, Section, Tendon
from opsbridge.postproc import mechanics

from ..tcvn11823_5 import strength
from ..tcvn11823_5.development import developed
from ..tcvn11823_5.steel import columns
from ..tcvn11823_5.strength import CRUSHING_STRAIN
from .basis import Mask, layers, substrate

_PHI_PASSES, _PHI_TOLERANCE = 40, 1e-4


def peak_strain(concrete: Concrete) -> float:
    """ε0 of (2)."""
    return 1.71 * concrete.fc / concrete.Ec


@cache
def _curve(concrete: Concrete) -> Law:
    """(2): fc = 2(0.9f'c)r/(1 + r²), with r = εc/ε0."""

    def stress(strain: Array) -> Array:
        r = strain / peak_strain(concrete)
        return 1.8 * concrete.fc * r / (1 + r**2)

    return Formula(stress, (-CRUSHING_STRAIN, 0.0), (Limit(CRUSHING, -CRUSHING_STRAIN),))


def _curve_laws(component: mechanics.Component) -> Law:
    return _curve(component.material) if isinstance(component.material, Concrete) else strength.curve_laws(component)


@cache
def _until_yield(law: Law, frp: bool) -> Law:
    """Steel stops at its yield in tension. FRP does not stop, so that a section that is too brittle has a ratio."""
    if frp:
        return law.with_limits(*(replace(limit, ultimate=False) for limit in law.limits))
    return law.with_limits(*(replace(x, ultimate=True) for x in law.limits if "yield" in x.name and x.strain > 0))


def _yield_laws(component: mechanics.Component) -> Law:
    law = _curve_laws(component)
    return law if isinstance(component, Part) else _until_yield(law, isinstance(component.material, Frp))


def strengthened(section: Section, counted: list[Mask]) -> Section:
    """The section on one strain plane, as TCVN 11823-5 sees it, with each flexural strip in the rows that count it."""

    def strip(layer: FrpLayer, rows: Mask) -> FrpLayer:
        lever = np.array([1.0, section.axis[1] - layer.z, layer.y - section.axis[0]])
        width: Any = layer.width * rows
        return replace(layer, width=width, strain=layer.strain - substrate(section, layer).strain @ lever)

    return replace(strength.unstrained(section), frp=tuple(map(strip, layers(section, "flexure"), counted)))


@dataclass(frozen=True, eq=False)
class Strained:
    """Rows of a section in equilibrium, in N and mm. Depths are from the compression face. NaN with no equilibrium."""

    N: Array
    Mn: Array
    c: Array
    eps_c: Array  # at the compression face
    k2c: Array  # the depth of the concrete's resultant
    bar_stresses: Array  # (rows, bars)
    tendon_stresses: Array
    frp_strains: Array  # (rows, strips), each from when it was bonded
    frp_forces: Array
    limit: Array
    block: Mask  # the concrete crushes, and is taken as the rectangular block
    overloaded: Mask

    def replaced(self, rows: Mask, other: "Strained") -> "Strained":
        def pick(mine: Any, theirs: Any) -> Any:
            return np.where(rows[:, None] if mine.ndim == 2 else rows, theirs, mine)

        return Strained(**{name: pick(value, getattr(other, name)) for name, value in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Bending:
    """A section from `strengthened`, bent in sagging where `sign` is 1 and in hogging where it is -1."""

    section: Section
    sign: Array
    restrained: bool
    to_end: Array  # of the member, where pretensioned strands start

    def depth(self, z: Any) -> Array:
        return np.where(self.sign > 0, self.section.top - z, z - self.section.bottom)

    def _state(self, laws: mechanics.Laws, N: Array, section: Section | None = None) -> Strained:
        section, count = section or self.section, len(N)
        state = mechanics.capacity(section, laws, N, self.sign, restrained=self.restrained)
        fibres: list[Bar | Tendon | FrpLayer] = [*section.bars, *section.tendons, *section.frp]
        areas = columns((fibre.area for fibre in fibres), count)
        stresses = np.where(areas > 0, columns(map(state.stress, fibres), count), 0)
        forces, depths = areas * stresses, np.where(areas > 0, columns((self.depth(f.z) for f in fibres), count), 0)
        eps_c = -np.min([state.extreme_strains(part)[0] for part in section.parts], axis=0)
        c = eps_c / np.maximum(np.hypot(state.plane[:, 1], state.plane[:, 2]), 1e-15)
        Mn = self.sign * state.M
        moment = (forces * depths).sum(1) - N * self.depth(section.axis[1]) - Mn
        k2c = np.clip(moment / np.maximum(forces.sum(1) - N, 1.0), 0, np.maximum(c, 0))
        bars, strips = len(section.bars), len(fibres) - len(section.frp)
        return Strained(
            *(N, Mn, c, eps_c, k2c, stresses[:, :bars], stresses[:, bars : bars + len(self.section.tendons)]),
            frp_strains=columns(map(state.strain, section.frp), count),
            frp_forces=forces[:, strips:],
            limit=state.limit,
            block=np.full(count, laws is strength.laws),
            overloaded=state.overloaded,
        )

    def _first_limit(self, N: Array, section: Section | None = None) -> Strained:
        found = self._state(_curve_laws, N, section)
        if (crushes := found.limit == CRUSHING).any():
            block = self._state(strength.laws, N, section)
            found = found.replaced(crushes & (block.limit == CRUSHING), block)
        return found

    def _nominal(self, N: Array) -> Strained:
        """A strand that bond cannot take so far is held at the stress that it can develop."""
        found, tendons = self._first_limit(N), self.section.tendons
        reached = developed(self.section, self.to_end, found.tendon_stresses)
        if not (short := reached < found.tendon_stresses - 1e-6).any():
            return found
        free = (replace(t, area=np.where(short[:, k], 0.0, t.area)) for k, t in enumerate(tendons))
        held = (
            replace(t, bond="unbonded", area=np.where(short[:, k], t.area, 0.0), fpe=reached[:, k])
            for k, t in enumerate(tendons)
        )
        return found.replaced(
            np.asarray(short.any(1)), self._first_limit(N, replace(self.section, tendons=(*free, *held)))
        )

    def at_factored_force(self, Nu: Array, factor: Callable[[Array], Array]) -> Strained:
        """The state at the first limit in which φ·Pn is Nu. `factor` gives φ from the depth of the neutral axis."""
        phi = factor(np.zeros(len(Nu)))
        for _ in range(_PHI_PASSES):
            found = self._nominal(Nu / phi)
            before, phi = phi, np.where(np.isnan(found.c), phi, factor(found.c))
            if not (abs(phi - before)[Nu != 0] > _PHI_TOLERANCE).any():
                break
        return found

    def at_first_yield(self, N: Array) -> Strained:
        """Where its `limit` is not a yield, the concrete crushes first."""
        return self._state(_yield_laws, N)
