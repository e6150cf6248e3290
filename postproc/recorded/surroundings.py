"""What the checks ask about a row's place in its member, as far as a recording shows it."""

from typing import Any

import numpy as np

from opsbridge.materials.law import Array

from .model import Member, Model

CRITICAL = 0.72  # of the depth: the nearest to a support that the critical section for shear can lie
_PINNED = 0.02  # of the largest moment
_SAME_SHEAR = 1.25


def supports(model: Model, member: Member, lift: Array) -> list[float]:
    """The x of the member's fixed nodes that bear it up. `lift` is each support's reaction, (steps, supports)."""
    nodes = [*(model.nodes[element][0] for element in member.elements), model.nodes[member.elements[-1]][1]]
    lift = np.nan_to_num(lift)
    bearing = set(model["supports/node"][lift.max(axis=0) > 1e-4 * np.abs(lift).max(initial=0.0)].tolist())
    return [float(x) for node, x in zip(nodes, member.starts, strict=True) if node in bearing]


def surroundings(
    forces: dict[str, Array], xs: Array, length: float, held: list[float], depth: float, state: str
) -> dict[str, Any]:
    """Fields of `Demands`, for forces at (steps, xs). What cannot be seen is NaN, or takes the safe side."""
    M, V = np.nan_to_num(forces["M"]), np.abs(np.nan_to_num(forces["V"]))
    found = {
        "to_end": np.minimum(xs, length - xs),
        "M_peak": np.where(M >= 0, M.max(axis=1, keepdims=True), M.min(axis=1, keepdims=True)),
        "N_least": np.nan_to_num(forces["N"], nan=-np.inf).max(axis=0),
        **{f"{name}_far": np.where(xs < length / 2, forces[name][:, -1:], forces[name][:, :1]) for name in ("M", "Mz")},
        **dict.fromkeys(("span", "to_support", "M_min"), np.nan),
        **dict.fromkeys(("at_simple_end", "near_support"), 0.0),
    }
    if state == "fatigue" and len(M) > 1:
        least, most = M.min(axis=0), M.max(axis=0)
        found["M_min"] = np.where((least + most) / 2 < M, least, most)
    if not held:
        return found
    places = np.array(held)
    nearest = places[np.abs(xs[:, None] - places).argmin(axis=1)]
    found["to_support"] = np.abs(xs - nearest)
    if len(held) > 1:
        bay = np.clip(np.searchsorted(places, xs) - 1, 0, len(held) - 2)
        found["span"] = np.where((xs >= places[0] - 1e-3) & (xs <= places[-1] + 1e-3), np.diff(places)[bay], np.nan)
    over = np.abs(xs[:, None] - nearest).argmin(axis=0)
    pinned = np.abs(M[:, over]) <= _PINNED * np.abs(M).max(axis=1, keepdims=True)
    found["at_simple_end"] = 1.0 * (pinned & np.isin(nearest, places[[0, -1]]))
    inward = np.where(xs == nearest, np.sign(length / 2 - xs), np.sign(xs - nearest))
    target = nearest + inward * CRITICAL * depth
    critical = np.abs(xs[:, None] - target).argmin(axis=0)
    between = (found["to_support"] < CRITICAL * depth - 1e-3) & (np.abs(xs[critical] - target) < 1e-3)
    # A concentrated load so near the support would be missed at the critical section.
    found["near_support"] = 1.0 * (between & (_SAME_SHEAR * V[:, critical] >= V))
    return found
