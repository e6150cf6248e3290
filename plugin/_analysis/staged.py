"""The linear route's permanent state: construction stages, and the steps of time between them.

Each increment is an elastic analysis in OpenSees. Prestress, creep, shrinkage and relaxation enter as the forces
that it would take to hold each section's strain, so the section forces that come out are external and secondary
effects alone, and every loss of prestress is produced once.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import CASES
from opsbridge.models.bridge.loading import END_SIGNS, Loading, M, N, T, V, assemble, finishes, pour_weight
from opsbridge.models.bridge.model import Model
from opsbridge.postproc.bridge.results import History

from .creep import Creeping, Interval
from .elastic import ElasticFrame, Stiffness
from .sections import ZoneSections

_SIMPSON = np.array([1, 4, 1]) / 6


class StagedAnalysis:
    def __init__(self, model: Model) -> None:
        self._model, grid = model, model.grid
        self._zones = [ZoneSections(model, zone) for zone in model.zones]
        self._day = model.bridge.schedule.stress
        self._decked = False
        self._cross = Creeping(self._zones[0].flange_ageing, np.zeros((*grid.cross_nodes.shape, 4)))
        self._forces = np.zeros((len(CASES), *grid.shape, 2, 4))
        self._strain = np.zeros((*grid.shape, 3, 2))
        self._displacement = np.zeros((grid.nodes.size, 4))
        self._reaction = np.zeros(grid.nodes.size)
        self._steps: list[tuple[Any, ...]] = []

    def run(self, progress: Callable[[float], None]) -> History:
        bridge, schedule = self._model.bridge, self._model.bridge.schedule
        stages: list[tuple[str, float, Callable[[], None] | None]] = [("transfer", schedule.stress, self._transfer)]
        if bridge.has_later_pour:
            stages.append(("deck", schedule.deck, self._cast_deck))
        stages.append(("finishes", schedule.finishes, self._finish))
        if bridge.strengthening:
            stages.append(("strengthening", schedule.strengthening, None))
        stages.append(("end", schedule.end, None))
        for done, (name, day, action) in enumerate(stages, 1):
            self._wait_until(day)
            if action:
                action()
            elif not self._steps[-1][0]:
                self._steps.pop()  # the last step of time is this stage
            self._keep(name)
            progress(done / len(stages))
        return History(*(np.array(column) for column in zip(*self._steps, strict=True)))

    def traffic_stiffness(self) -> Stiffness:
        return self._stiffness(None)[0]

    def _harden(self, stage: int) -> None:
        self._decked = self._model.bridge.deck is not None and stage >= self._model.deck_stage
        for zone in self._zones:
            zone.harden(stage)

    def _transfer(self) -> None:
        self._harden(0)
        prestress, weight = self._model.bridge.girders.prestress, pour_weight(self._model, 0)
        if prestress is None:
            self._advance("DC", weight)
            return
        tendons = list(range(len(prestress.tendons)))
        if prestress.bond == "pretensioned":
            self._bond(tendons)
            self._advance("PS", stressed=tendons)
            self._advance("DC", weight)
            return
        # The girder lifts off its bed as the tendons are stressed in turn, and each shortens those before it.
        for tendon in tendons:
            self._advance("DC", weight * (1 / len(tendons)))
            self._advance("PS", stressed=[tendon])
            self._bond([tendon])
        for zone in self._zones:
            zone.grout()

    def _bond(self, tendons: list[int]) -> None:
        for zone in self._zones:
            zone.bond(tendons)

    def _cast_deck(self) -> None:
        self._advance("DC", pour_weight(self._model, 1))
        self._harden(1)

    def _finish(self) -> None:
        for kind in ("DC", "DW"):
            self._advance(kind, finishes(self._model, kind))

    def _wait_until(self, day: float) -> None:
        """In steps that are even in the logarithm of the time since the last stage."""
        duration = day - self._day
        if duration > 0:
            count = math.ceil(self._model.bridge.analysis.steps_per_decade * math.log10(1 + duration))
            for end in [*(self._day + np.geomspace(1, 1 + duration, count + 1)[1:-1] - 1).tolist(), day]:
                self._advance("CR", until=end)
                self._keep("")

    def _gather(self, of_zone: Callable[[ZoneSections], Any]) -> Array:
        values = [np.asarray(of_zone(zone)) for zone in self._zones]
        gathered = np.empty((*self._model.grid.shape, *values[0].shape[1:]))
        for zone, value in zip(self._zones, values, strict=True):
            gathered[zone.zone.at] = value
        return gathered

    def _stiffness(self, interval: Interval | None) -> tuple[Stiffness, Array]:
        """Of the elements, and the flexibility of each of their sections."""
        found = {zone: zone.stiffness(interval) for zone in self._zones}
        flexibility = _inverse(self._gather(lambda zone: found[zone][0]))
        bending = _inverse(np.einsum("p,gbpij->gbij", _SIMPSON, flexibility))
        deck = self._cross.modulus(interval) if interval and self._decked else self._cross.ageing.material.modulus
        return Stiffness(bending, self._gather(lambda zone: found[zone][1]), deck * self._decked), flexibility

    def _advance(
        self, case: str, load: Loading | None = None, stressed: list[int] | None = None, until: float | None = None
    ) -> None:
        model, grid = self._model, self._model.grid
        interval, load = Interval(self._day, until or self._day), load or Loading.none(grid)
        stressing = model.tendons.stress * np.isin(np.arange(model.tendons.stress.shape[-1]), stressed or [])
        stiffness, flexibility = self._stiffness(interval)
        held = self._gather(lambda zone: zone.hold(interval, stressing[zone.zone.bay]))

        restraint = Loading.none(grid)
        restraint.clamped[..., [N, V, M]] = _clamped(stiffness.bending, _times(flexibility, held), grid.lengths)
        restraint.clamped[..., T] = self._gather(lambda zone: zone.torque.relaxation(interval).mean(1, keepdims=True))
        cross_held = self._cross.relaxation(interval)
        total = load + restraint
        frame = ElasticFrame(model, stiffness)
        frame.solve(total.on_nodes(grid) - assemble(grid, grid.cross_nodes, cross_held))

        forces = frame.end_forces(frame.girder_tags) * END_SIGNS + total.clamped
        start, end = forces[:, :, 0], forces[:, :, 1]
        middle = (start + end) / 2
        middle[..., M] += (start[..., V] - end[..., V]) * grid.lengths / 8
        strain = _times(flexibility, np.stack([start, middle, end], axis=2)[..., [N, M]] - held)
        for zone in self._zones:
            zone.release(strain[zone.zone.at])
            zone.torque.add(forces[*zone.zone.at, :, T], interval)
        if self._decked:
            self._cross.add(frame.cross_forces() + cross_held, interval)
        self._forces[CASES.index(case)] += forces
        self._strain += strain
        self._displacement += frame.displacements()
        self._reaction += frame.reactions()
        self._day = interval.end

    def _keep(self, stage: str) -> None:
        stresses = (self._gather(lambda zone: zone.concrete_stress), self._gather(lambda zone: zone.tendon_stress))
        arrays = (self._forces, self._strain, *stresses, self._displacement, self._reaction)
        self._steps.append((stage, self._day, *(array.copy() for array in arrays)))


def _inverse(matrices: Array) -> Array:
    return np.asarray(np.linalg.inv(matrices), float)


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _clamped(bending: Array, strain: Array, lengths: Array) -> Array:
    """(N, V, M) at the ends of a clamped element that undo the mean and the gradient of its free strain planes."""
    mean = _times(bending, np.einsum("p,gbpk->gbk", _SIMPSON, strain))
    centroidal = bending[..., 1, 1] - bending[..., 0, 1] ** 2 / bending[..., 0, 0]
    rise = centroidal * (strain[:, :, 2, 1] - strain[:, :, 0, 1])
    ends = [np.stack([mean[..., 0], rise / lengths, mean[..., 1] + side * rise], axis=-1) for side in (-0.5, 0.5)]
    return np.stack(ends, axis=2)
