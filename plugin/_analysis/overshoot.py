"""By how much the fibre beams' end moments exceed what their sections can carry.

A displacement-based element is in equilibrium with its sections only on average, so where the moment changes quickly,
as over a pier, its end can carry a few per cent too much. The load divided by that ratio is carried with no excess.
"""

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.structure import MZ, M, N

from .fibres import Fibres
from .stepping import Step

_CURVATURES = np.geomspace(2e-4, 0.2, 48)  # times the depth
_BISECTIONS = 26
_FOLLOWED = 6  # element ends, the worst at the last step


def overshoot(fibres: list[Fibres], steps: list[Step]) -> Array:
    """At least 1 for each of these steps of one stage."""
    last = steps[-1]
    strained = np.flatnonzero(last.ratios >= 0.5 * last.ratio)
    elements, ends = np.repeat(strained, 2), np.tile([0, 1], len(strained))
    at_last = _ratios(fibres, [last], elements, ends)[0]
    worst = [index for index in np.argsort(-at_last)[:_FOLLOWED] if at_last[index] > 1]
    return _ratios(fibres, steps, elements[worst], ends[worst]).max(axis=1, initial=1.0)


def _ratios(fibres: list[Fibres], steps: list[Step], elements: np.ndarray, ends: np.ndarray) -> Array:
    """(step, place). A sliding tendon is a load on the section, and its part of the moment has no excess."""
    total = np.array([step.state.forces[elements, ends] for step in steps])
    own = np.array([(step.state.forces - step.state.pulls)[elements, ends] for step in steps])
    ratios = np.ones(total.shape[:2])
    for zone in {group.zone for group in fibres}:
        if len(places := np.flatnonzero(np.isin(elements, zone.elements))):
            bending = np.broadcast_to(np.sign(own[:, places][..., [M, MZ]]) * (1, 0), (len(steps), len(places), 2))
            if zone.role != "girder":
                bending = np.array([step.state.strain[elements[places], 2 * ends[places], 1:] for step in steps])
            bending = bending / np.maximum(np.linalg.norm(bending, axis=-1, keepdims=True), 1e-30)
            at = np.searchsorted(zone.elements, elements[places]), 2 * ends[places]
            groups = [group for group in fibres if group.zone is zone]
            carried, whole = ((forces[:, places][..., [M, MZ]] * bending).sum(axis=-1) for forces in (own, total))
            excess = carried - _capacity(groups, at, own[:, places, N], bending)
            with np.errstate(all="ignore"):
                ratios[:, places] = np.where((excess > 0) & (whole > 2 * excess), whole / (whole - excess), 1.0)
    return ratios


def _capacity(groups: list[Fibres], at: tuple[np.ndarray, np.ndarray], axial: Array, bending: Array) -> Array:
    """(step, place): the largest moment within the ultimate limits, for curvature along `bending`."""
    zone = groups[0].zone
    planes = np.zeros((len(_CURVATURES), *axial.shape, 3))
    planes[..., 1:] = _CURVATURES[:, None, None, None] / zone.section.depth * bending

    def at_places(levers: Array) -> Array:
        return np.broadcast_to(levers, (len(zone.elements), 3, *levers.shape[2:]))[at]

    def strain(group: Fibres, levers: Array) -> Array:
        return np.einsum("cspk,pfk->cspf", planes + group.own[at], at_places(levers))

    lines, bent = [group.law.polyline() for group in groups], [strain(group, group.levers) for group in groups]

    def forces(stretch: Array) -> list[Array]:
        return [line.stress(e + stretch[..., None]) * g.area for g, line, e in zip(groups, lines, bent, strict=True)]

    reach = np.broadcast_to(0.01 + _CURVATURES[:, None, None] * 2, planes.shape[:3])
    low, high = -reach, reach
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        short = sum(force.sum(axis=-1) for force in forces(middle)) < axial
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    planes[..., 0] = (low + high) / 2
    moments = np.sum(
        [
            np.einsum("cspf,pfk,spk->csp", force, at_places(group.levers)[..., 1:], bending)
            for group, force in zip(groups, forces(planes[..., 0]), strict=True)
        ],
        axis=0,
    )
    used = np.zeros_like(moments)
    for group in groups:
        for limit in (limit for limit in group.law.limits if limit.ultimate):
            used = np.maximum(used, (strain(group, group.extremes) / limit.strain).max(axis=-1))
    within = np.logical_and.accumulate(used <= 1)
    share = np.clip((1 - used[:-1]) / np.maximum(np.diff(used, axis=0), 1e-12), 0, 1)
    share = np.where(within[1:], 1.0, share)
    reached = np.where(within[:-1], moments[:-1] + share * np.diff(moments, axis=0), -np.inf).max(axis=0)
    return np.where(within[0], reached, np.inf)
