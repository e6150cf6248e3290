"""The tendons of a girder, sampled along it."""

from dataclasses import dataclass

import numpy as np

from opsbridge.materials.law import Array

from .bridge import Bridge
from .friction import seated_stress
from .grid import Grid

_FRICTION_POINTS = 401


@dataclass(frozen=True, eq=False)
class TendonPaths:
    """Each array is (bay, point, tendon)."""

    y: Array
    z: Array
    slope: Array
    radius: Array
    length: Array
    stress: Array  # after friction and set, or before release; the concrete's shortening comes from the analysis


def tendon_paths(bridge: Bridge, grid: Grid) -> TendonPaths:
    prestress = bridge.girders.prestress
    if prestress is None:
        return TendonPaths(*[np.zeros((*grid.points.shape, 0))] * 6)
    overhang = bridge.girders.overhang
    anchors = np.array([(unit[0] - overhang, unit[-1] + overhang) for unit in bridge.units])
    start, end = (anchors[grid.bay_unit, side, None, None] for side in (0, 1))
    half = (end - start) / 2
    from_start = grid.points[..., None] - start
    u = from_start / half - 1
    y_mid, z_mid, y_end, z_end = (
        np.array([getattr(tendon, key) for tendon in prestress.tendons]) for key in ("y_mid", "z_mid", "y_end", "z_end")
    )
    z = z_mid + (z_end - z_mid) * u**2
    sag = np.hypot(y_end - y_mid, z_end - z_mid)  # each parabola lies in one inclined plane
    with np.errstate(divide="ignore"):
        radius = half**2 / (2 * sag)

    stress = np.empty_like(z)
    if prestress.bond == "pretensioned":
        to_end = half * (1 - np.abs(u))
        stress[:] = prestress.jack * (
            np.minimum(to_end / prestress.transfer_length, 1) if prestress.transfer_length else 1
        )
    else:
        Ep = bridge.material(prestress.material).Ep
        for unit, length in enumerate(anchors[:, 1] - anchors[:, 0]):
            bays, x = grid.bay_unit == unit, np.linspace(0, length, _FRICTION_POINTS)
            for k, depth in enumerate(sag):
                angle = np.arctan(8 * depth * (x - length / 2) / length**2)
                seating = (prestress.friction, prestress.wobble, prestress.anchor_set, Ep, prestress.jack_from)
                along = seated_stress(x, angle - angle[0], prestress.jack, *seating)
                stress[bays, :, k] = np.interp(from_start[bays, :, 0], x, along)
    return TendonPaths(
        y=y_mid + (y_end - y_mid) * u**2,
        z=z,
        slope=2 * (z_end - z_mid) * u / half,
        radius=np.broadcast_to(radius, z.shape),
        length=np.broadcast_to(2 * half, z.shape),
        stress=stress,
    )
