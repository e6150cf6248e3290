"""The uncracked sections of one zone through time: what each concrete and steel carries, at (element, point).

A stress plane s gives the forces (N, M, Mz) = J·s, where J holds a shape's area and its first and second moments.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from opsbridge.materials.law import Array
from opsbridge.models.bridge.model import E_OVER_G, Model
from opsbridge.models.bridge.zones import Zone
from opsbridge.models.section import Part, Section
from opsbridge.postproc import mechanics

from .creep import Ageing, Creeping, Interval


def levers(zone: Zone, y: ArrayLike, z: ArrayLike) -> Array:
    """(..., 3): the strain at each point for each term of a strain plane. The deck holds a girder straight in plan."""
    below, across = np.broadcast_arrays(zone.section.axis[1] - np.asarray(z, float), np.asarray(y, float))
    return np.stack([np.ones_like(below), below, across * (zone.role != "girder")], axis=-1)


def _point_moments(area: float | Array, lever: Array) -> Array:
    return np.asarray(area)[..., None, None] * lever[..., :, None] * lever[..., None, :]


def _volume_to_surface(section: Section, stage: int) -> float:
    """Of a whole pour, with half of the inside of its cells."""
    pour = shapely.union_all([part.polygon for part in section.parts if part.stage == stage])
    inside = sum(ring.length for piece in shapely.get_parts(pour) for ring in piece.interiors)
    return float(pour.area / (pour.length - inside / 2))


@dataclass(eq=False)
class _Concrete:
    moments: Array
    stress: Creeping
    pour: int


class ZoneSections:
    def __init__(self, model: Model, zone: Zone, tendon_levers: Array) -> None:
        self.zone, self._model, tendons = zone, model, zone.section.tendons
        self.pour = -1  # the last that acts
        self.bonded = np.zeros(len(tendons), bool)
        self.areas = np.array([tendon.area for tendon in tendons], float)
        self.levers = tendon_levers[zone.elements, :, : len(tendons)]
        self.tendon_stress = np.zeros(self.levers.shape[:3])
        self._relaxed = self.tendon_stress.copy()
        self._moduli = np.array([tendon.material.Ep for tendon in tendons])
        self._ducts = np.array([np.pi * np.nan_to_num(tendon.duct) ** 2 / 4 for tendon in tendons])

        self._parts = [self._concrete(part, self._moments(part)) for part in zone.section.parts]
        self._parts[0].moments = self._parts[0].moments - _point_moments(self._ducts, self.levers).sum(axis=2)
        self._grouts: list[_Concrete] = []
        self.torque = Creeping(self._parts[0].stress.ageing, np.zeros((len(zone.elements), 2)))

    def _moments(self, part: Part) -> Array:
        gross = mechanics.properties(Section("", (part,), self.zone.section.axis))
        area, y, z, Iy, Iz = (float(value) for value in (gross.area, gross.y, gross.z, gross.Iy, gross.Iz))
        return _point_moments(area, levers(self.zone, 0.0, z)) + np.diag([0.0, Iy, Iz + area * y**2])

    def _concrete(self, part: Part, moments: Array) -> _Concrete:
        size = _volume_to_surface(self.zone.section, part.stage)
        ageing = Ageing(part.material, self._model.bridge, self.zone.pours[part.stage], size)
        return _Concrete(moments, Creeping(ageing, np.zeros((len(self.zone.elements), 3, 3))), part.stage)

    @property
    def _acting(self) -> list[_Concrete]:
        return [concrete for concrete in (*self._parts, *self._grouts) if concrete.pour <= self.pour]

    @property
    def concrete_stress(self) -> Array:
        return np.stack([part.stress.total for part in self._parts], axis=2)

    @property
    def flange_ageing(self) -> Ageing:
        return self._parts[-1].stress.ageing

    def grout(self, stage: int) -> None:
        """Fills the ducts of the tendons that were stressed in this stage."""
        tendons = zip(self.zone.section.tendons, self.zone.stressed, strict=True)
        if any(filled := [tendon.bond == "grouted" and stressed == stage for tendon, stressed in tendons]):
            grout = np.maximum(self._ducts - self.areas, 0) * filled
            self._grouts.append(
                self._concrete(self.zone.section.parts[0], _point_moments(grout, self.levers).sum(axis=2))
            )

    def stiffness(self, interval: Interval | None) -> tuple[Array, float]:
        """(element, point, 3, 3) and GJ. With no interval, for the mature concrete under a passing load."""

        def modulus(stress: Creeping) -> float:
            return stress.modulus(interval) if interval else stress.ageing.material.modulus

        matrix = np.zeros((len(self.zone.elements), 3, 3, 3))
        for concrete in self._acting:
            matrix += modulus(concrete.stress) * concrete.moments
        bars = [bar for bar in self.zone.section.bars if bar.stage <= self.pour]
        rigidity, y, z = np.reshape([(bar.material.modulus * bar.area, bar.y, bar.z) for bar in bars], (-1, 3)).T
        matrix += _point_moments(rigidity, levers(self.zone, y, z)).sum(axis=0)
        matrix += _point_moments(self._moduli * self.areas * self.bonded, self.levers).sum(axis=2)
        matrix[..., 2, 2] += matrix[..., 0, 0] * self._model.plan_radius_squared(self.zone, self.pour)
        return matrix, modulus(self.torque) / E_OVER_G * self._model.torsion(self.zone, self.pour)

    def hold(self, interval: Interval, stressing: Array) -> Array:
        """Starts an increment with the strains held, and returns the (N, M, Mz) that this takes.

        `stressing` (element, point, slot) is the stress that each tendon gets from outside.
        """
        self._interval = interval
        self._held = []
        forces = np.zeros((len(self.zone.elements), 3, 3))
        for concrete in self._acting:
            change = concrete.stress.relaxation(interval)
            if interval.end > interval.start:
                change[..., 0] -= concrete.stress.modulus(interval) * concrete.stress.ageing.shrinkage(interval)
            forces += (concrete.moments @ change[..., None])[..., 0]
            self._held.append(change)
        change = stressing[..., : len(self.areas)] - self._relax(interval)
        self.tendon_stress = self.tendon_stress + change
        return forces + np.einsum("ept,t,eptk->epk", change, self.areas, self.levers)

    def _relax(self, interval: Interval) -> Array:
        """The intrinsic loss of the stress that each tendon would have now if it had never relaxed."""
        loss = np.zeros_like(self.tendon_stress)
        for slot, (tendon, stage) in enumerate(zip(self.zone.section.tendons, self.zone.stressed, strict=True)):
            if interval.end > interval.start >= (day := self._model.sequence.stages[stage].day):
                unrelaxed = (self.tendon_stress + self._relaxed)[..., slot, None]
                so_far = tendon.material.relaxation_loss(unrelaxed, np.array([interval.start, interval.end]) - day)
                loss[..., slot] = so_far[..., 1] - so_far[..., 0]
        self._relaxed += loss
        return loss

    def release(self, strain: Array, sliding: Array) -> None:
        """Ends the increment with this change of the strain planes, and of the stress in the tendons that slide."""
        for concrete, held in zip(self._acting, self._held, strict=True):
            concrete.stress.add(held + concrete.stress.modulus(self._interval) * strain, self._interval)
        stretch = np.einsum("eptk,epk->ept", self.levers, strain)
        self.tendon_stress = self.tendon_stress + self._moduli * self.bonded * stretch + sliding[..., : len(self.areas)]
