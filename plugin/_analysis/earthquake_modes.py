"""Modes of the elastic bridge, and its response to a spectrum."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from opsbridge.materials import Concrete
from opsbridge.materials.errors import AnalysisError
from opsbridge.materials.law import Array
from opsbridge.models.bridge.earthquake_piers import gauge, ground_axes
from opsbridge.models.bridge.earthquake_tables import Spectrum, pier_supports
from opsbridge.models.bridge.model import Model
from opsbridge.models.ground_motion import G
from opsbridge.postproc.bridge.earthquake_results import ENOUGH_MASS, Modes, Peaks

from .elastic import ElasticFrame, Stiffness

_FIRST_MODES = 12
_HELD = 1e-8  # 1/ω², s²: what is stiffer than this moves with the ground
_LONGEST = 30.0  # s


def with_cracked_columns(model: Model, stiffness: Stiffness, share: float) -> Stiffness:
    """UHPC columns stay uncracked, as Annex U of their standard asks."""
    sections, scale = stiffness.sections.copy(), np.sqrt([1, share, share])
    for zone in model.zones:
        if zone.role == "column" and all(isinstance(part.material, Concrete) for part in zone.section.parts):
            sections[zone.elements] *= np.outer(scale, scale)
    return replace(stiffness, sections=sections)


def _moved(frame: ElasticFrame, forces: Array) -> Array:
    frame.solve(forces)
    return frame.displacements()


def _rigid_motions(model: Model) -> Array:
    """(axis, 1, 6)."""
    return np.pad(ground_axes(model), ((0, 0), (0, 3)))[:, None]


def find_modes(frame: ElasticFrame, mass: Array, most: int) -> Modes:
    """The longest, until they hold enough of the mass both ways.

    They come from the flexibility at the masses, since OpenSees' own solver fails when asked for most of a small
    model's modes.
    """
    has_mass, rigid = mass > 0, _rigid_motions(frame.model)
    root = np.sqrt(mass[has_mass])

    def flexibility(vector: Array) -> Array:
        forces = np.zeros(mass.shape)
        forces[has_mass] = root * vector.ravel()
        return root * _moved(frame, forces)[has_mass]

    sways = (np.linalg.norm(_moved(frame, mass * motion)[:, :3], axis=1) for motion in rigid)
    free = np.array([mass[~(sway < _HELD), 0].sum() for sway in sways])
    size, count = len(root), min(_FIRST_MODES, most)
    while True:
        if 4 * count >= size:
            matrix = np.array([flexibility(unit) for unit in np.eye(size)])
            values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
            count = most
        else:
            operator, start = LinearOperator((size, size), flexibility, dtype=float), np.random.default_rng(0)
            values, vectors = eigsh(operator, count, v0=start.normal(size=size), tol=1e-7)
        if not 0 < 2 * np.pi * np.sqrt(np.abs(values).max()) < _LONGEST:
            raise AnalysisError(
                "earthquake: part of the bridge is free to slide; fix a bearing, or make it elastomeric"
            )
        order = np.argsort(-values)[: min(count, int((values > _HELD).sum()))]
        shapes = np.zeros((len(order), *mass.shape))
        shapes[:, has_mass] = vectors[:, order].T / root
        participation = np.einsum("mnk,ank->ma", shapes, mass * rigid)
        enough = ((participation**2).cumsum(axis=0) >= ENOUGH_MASS * free)[:, :2].all(axis=1)
        if enough.any() or count >= most:
            break
        count = min(3 * count, most)
    kept = min(max(int(enough.argmax()) + 1, _FIRST_MODES), len(order)) if enough.any() else len(order)
    values = values[order[:kept]]
    whole = [_moved(frame, mass * shape) / value for shape, value in zip(shapes[:kept], values, strict=True)]
    return Modes(2 * np.pi * np.sqrt(values), np.array(whole), participation[:kept], free)


def cqc(peaks: Array, periods: Array, damping: float) -> Array:
    """The complete quadratic combination of signed peaks (mode, ...), with Der Kiureghian's correlation."""
    r = periods[:, None] / periods
    correlation = 8 * damping**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2)
    return np.asarray(np.sqrt(np.maximum((peaks * np.tensordot(correlation, peaks, 1)).sum(axis=0), 0)))


def spectral_peaks(frame: ElasticFrame, mass: Array, modes: Modes, spectrum: Spectrum, damping: float) -> Peaks:
    """The mass that the modes leave out takes the largest acceleration of any shorter period."""
    model, rigid = frame.model, _rigid_motions(frame.model)[:2]
    gauges = [gauge(model, support, way) for support in pier_supports(model.bridge) for way in range(2)]

    def response(accelerations: Array) -> list[Array]:
        moved, piers = _moved(frame, mass * accelerations), np.zeros((len(model.bridge.layout.spans) + 1, 2))
        for pier in gauges:
            piers[pier.support, pier.direction] = pier.read(moved[pier.nodes])
        shears = (mass * accelerations * rigid).sum(axis=(1, 2))
        return [model.structure.section_forces(frame.beam_forces()), moved, piers, shears]

    by_mode = [np.array(found) for found in zip(*map(response, modes.shape), strict=True)]
    accelerations = G * spectrum.acceleration(modes.period, damping)
    shorter = G * spectrum.acceleration(np.linspace(0, modes.period[-1], 200), damping).max()
    found = []
    for motion, factors in zip(rigid, modes.participation.T, strict=False):
        missing = response(shorter * (motion - np.tensordot(factors, modes.shape, 1)))
        combined = (cqc((unit.T * factors * accelerations).T, modes.period, damping) for unit in by_mode)
        found.append([np.hypot(*pair) for pair in zip(combined, missing, strict=True)])
    forces, displacement, piers, shears = (np.array(both) for both in zip(*found, strict=True))
    return Peaks(forces, displacement, piers, np.diagonal(shears))
