"""The uncracked sections of one zone through time: what each concrete and steel carries, at (element, point).

A stress plane s gives the forces (N, M) = J·s, where J holds a shape's area and its first and second moments.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from opsbridge.materials.law import Array
from opsbridge.models.bridge.model import E_OVER_G, Model
from opsbridge.models.bridge.zones import Zone
from opsbridge.models.section import Part, Section
from opsbridge.postproc import mechanics

from .creep import Ageing, Creeping, Interval


def levers(z: float | Array, axis: float) -> Array:
    """(..., 2): the strain at height z for each term of a strain plane."""
    below = axis - np.asarray(z, float)
    return np.stack([np.ones_like(below), below], axis=-1)


def _point_moments(area: float | Array, lever: Array) -> Array:
    return np.asarray(area)[..., None, None] * lever[..., :, None] * lever[..., None, :]


def _part_moments(part: Part, axis: float) -> Array:
    gross = mechanics.properties(Section("", (part,), (0.0, axis)))
    return _point_moments(float(gross.area), levers(float(gross.z), axis)) + np.diag([0.0, float(gross.Iy)])


def _volume_to_surface(section: Section, stage: int) -> float:
    """Of a whole pour, with half of the inside of its cells."""
    pour = shapely.union_all([part.polygon for part in section.parts if part.stage == stage])
    inside = sum(ring.length for piece in shapely.get_parts(pour) for ring in piece.interiors)
    return float(pour.area / (pour.length - inside / 2))


@dataclass(eq=False)
class _Concrete:
    moments: Array
    stress: Creeping
    acting: bool = False


class ZoneSections:
    def __init__(self, model: Model, zone: Zone) -> None:
        self.zone, self._model, section = zone, model, zone.section
        shape = (len(zone.bay), 3)
        self._stage = -1
        self._areas = np.array([tendon.area for tendon in section.tendons])
        self._levers = levers(model.tendons.z[zone.bay], model.axis)
        self._strand = section.tendons[0].material if section.tendons else None
        self._bonded = np.zeros(len(section.tendons), bool)
        self._relaxed = np.zeros((*shape, len(section.tendons)))
        self.tendon_stress = self._relaxed.copy()

        def concrete(part: Part, moments: Array) -> _Concrete:
            ageing = Ageing(part.material, model.bridge, part.stage, _volume_to_surface(section, part.stage))
            return _Concrete(moments, Creeping(ageing, np.zeros((*shape, 2))))

        ducts = np.array([np.pi * np.nan_to_num(tendon.duct) ** 2 / 4 for tendon in section.tendons])
        self._parts = [concrete(part, _part_moments(part, model.axis)) for part in section.parts]
        self._parts[0].moments = self._parts[0].moments - _point_moments(ducts, self._levers).sum(axis=2)
        grout = np.maximum(ducts - self._areas, 0)
        self._grout = concrete(section.parts[0], _point_moments(grout, self._levers).sum(axis=2))
        self.torque = Creeping(self._parts[0].stress.ageing, np.zeros((len(zone.bay), 2)))

    @property
    def _acting(self) -> list[_Concrete]:
        return [concrete for concrete in (*self._parts, self._grout) if concrete.acting]

    @property
    def concrete_stress(self) -> Array:
        return np.stack([part.stress.total for part in self._parts], axis=2)

    @property
    def flange_ageing(self) -> Ageing:
        return self._parts[-1].stress.ageing

    def harden(self, stage: int) -> None:
        """The pours up to this stage start to act, with their bars, free of stress."""
        self._stage = stage
        for concrete, part in zip(self._parts, self.zone.section.parts, strict=True):
            concrete.acting = part.stage <= stage

    def bond(self, tendons: list[int]) -> None:
        self._bonded[tendons] = True

    def grout(self) -> None:
        self._grout.acting = True

    def stiffness(self, interval: Interval | None) -> tuple[Array, float]:
        """(element, point, 2, 2) and GJ. With no interval, for the mature concrete under a passing load."""

        def modulus(stress: Creeping) -> float:
            return stress.modulus(interval) if interval else stress.ageing.material.modulus

        bending = np.zeros((len(self.zone.bay), 3, 2, 2))
        for concrete in self._acting:
            bending += modulus(concrete.stress) * concrete.moments
        bars = [bar for bar in self.zone.section.bars if bar.stage <= self._stage]
        rigidity = np.array([bar.material.modulus * bar.area for bar in bars])
        bending += _point_moments(rigidity, levers(np.array([bar.z for bar in bars]), self._model.axis)).sum(axis=0)
        if self._strand:
            bending += _point_moments(self._strand.Ep * self._areas * self._bonded, self._levers).sum(axis=2)
        return bending, modulus(self.torque) / E_OVER_G * self._model.girder_torsion(self.zone, self._stage)

    def hold(self, interval: Interval, stressing: Array) -> Array:
        """Starts an increment with the strains held, and returns the (N, M) that this takes.

        `stressing` is the stress that each tendon gets from outside.
        """
        self._interval = interval
        self._held = []
        forces = np.zeros((len(self.zone.bay), 3, 2))
        for concrete in self._acting:
            change = concrete.stress.relaxation(interval)
            change[..., 0] -= concrete.stress.modulus(interval) * concrete.stress.ageing.shrinkage(interval)
            forces += (concrete.moments @ change[..., None])[..., 0]
            self._held.append(change)
        if self._strand:
            # The intrinsic loss of the stress that the tendon would have now if it had never relaxed.
            start, end = (
                self._strand.relaxation_loss(
                    self.tendon_stress + self._relaxed, day - self._model.bridge.schedule.stress
                )
                for day in (interval.start, interval.end)
            )
            self._relaxed += end - start
            change = stressing - (end - start)
            self.tendon_stress = self.tendon_stress + change
            forces += np.einsum("ept,t,eptk->epk", change, self._areas, self._levers)
        return forces

    def release(self, strain: Array) -> None:
        """Ends the increment with this change of the strain planes."""
        for concrete, held in zip(self._acting, self._held, strict=True):
            concrete.stress.add(held + concrete.stress.modulus(self._interval) * strain, self._interval)
        if self._strand:
            stretch = np.einsum("eptk,epk->ept", self._levers, strain)
            self.tendon_stress = self.tendon_stress + self._strand.Ep * self._bonded * stretch
