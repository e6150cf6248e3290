"""The forces in one rib of a waffle deck under HL-93 wheels, by the strip method, and the checks that they ask for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from opsbridge.materials import Concrete, Uhpc
from opsbridge.materials.law import Array
from opsbridge.models.bridge.action_tables import LoadValues
from opsbridge.models.bridge.actions import LANE_WIDTH, PERMANENT, WHEEL_CLEARANCE, Combination, actions_of
from opsbridge.models.bridge.load_tables import Traffic

from .waffle_deck import SIGNS, Direction, WaffleFile

_ACTIONS = actions_of(LoadValues(), Traffic(model="HL-93", roadway=LANE_WIDTH), {})
_STRENGTH_I, _SERVICE_I, _SERVICE_III = (_ACTIONS.combinations[n] for n in ("Strength I", "Service I", "Service III"))
_TRUCK = _ACTIONS.design.patterns[0]
WHEEL = _TRUCK.axle_factor * max(_TRUCK.vehicle.axles) / 2  # N, with the dynamic allowance
TYRE = (510.0, 250.0)  # across the bridge, and along it
_STEP = 10.0  # mm, the cells of the influence lines


@dataclass(frozen=True)
class Effect:
    """The magnitude of a force in a strip that is continuous over rigid girders."""

    wheels: float  # of the worst placing of one or two trucks, with multiple presence
    uniform: float  # of 1 N/mm on every span, at the same place; negative where it relieves


def _worst(lines: Array) -> Effect:
    """From influence lines (places, cells). A wheel may stand anywhere, or be off the strip."""
    cells, gauge, gap = (round(length / _STEP) for length in (TYRE[0], _TRUCK.vehicle.gauge, 2 * WHEEL_CLEARANCE))
    margin = gauge + cells
    total = np.cumsum(np.pad(lines, ((0, 0), (margin, margin))), axis=1)
    wheel = (total[:, cells:] - total[:, :-cells]) / cells
    truck = wheel[:, gauge:] + wheel[:, :-gauge]
    behind = np.maximum.accumulate(truck, axis=1)
    two = truck[:, gauge + gap :] + behind[:, : -gauge - gap]
    worst = np.maximum(
        _ACTIONS.design.lane_factor(1) * truck.max(axis=1), _ACTIONS.design.lane_factor(2) * two.max(axis=1, initial=0)
    )
    place = worst.argmax()
    return Effect(WHEEL * float(worst[place]), _STEP * float(lines[place].sum()))


def strip_effects(S: float, girders: int, offset: float) -> dict[str, Effect]:
    """The sagging moment anywhere, and the hogging moment and the shear `offset` from a girder. N and mm."""
    spans = girders - 1
    load = np.arange(_STEP / 2, spans * S, _STEP)
    bay, a = (load // S).astype(int), load % S
    # The three-moment equation, for a unit load in each cell.
    rotations = np.zeros((girders, len(load)))
    rotations[bay, np.arange(len(load))] = a * (S - a) * (2 * S - a) / S**2
    rotations[bay + 1, np.arange(len(load))] = a * (S - a) * (S + a) / S**2
    inner = girders - 2
    supports = np.zeros_like(rotations)
    supports[1:-1] = -np.linalg.solve(4 * np.eye(inner) + np.eye(inner, k=1) + np.eye(inner, k=-1), rotations[1:-1])

    def moment(k: int, x: float) -> Array:
        free = np.minimum(a * (S - x), x * (S - a)) / S
        return free * (bay == k) + supports[k] * (1 - x / S) + supports[k + 1] * x / S

    def shear(k: int, x: float) -> Array:
        return ((a > x) - a / S) * (bay == k) + (supports[k + 1] - supports[k]) / S

    # By symmetry, the left end of each span stands for its right end too.
    return {
        "sagging": _worst(np.array([moment(k, x) for k in range(spans) for x in np.linspace(0.3, 0.5, 11) * S])),
        "hogging": _worst(np.array([-moment(k, offset) for k in range(1, spans)])),
        "over the girder": _worst(-supports[1:-1]),
        "shear": _worst(np.array([shear(k, offset) for k in range(spans)])),
    }


def rib_checks(file: WaffleFile) -> dict[str, Any]:
    """The rib in each concrete, with its demands and its punching detail, as a section file."""
    deck, wheel = file.waffle, file.wheel
    effects = strip_effects(deck.girder_spacing, wheel.girders, wheel.design_section)
    tables: dict[str, Any] = {"sections": {}, "demands": [], "details": []}
    for name in dict.fromkeys(wheel.concretes or (deck.concrete,)):
        material = file.materials[name]
        assert isinstance(material, Concrete | Uhpc)
        for direction in SIGNS:
            rib = deck.rib(direction, name) | ({"stirrups": wheel.stirrups} if wheel.stirrups else {})
            tables["sections"][f"{name}, {direction}"] = rib
            forces = _demands(file, material, direction, effects)
            tables["demands"] += [{"section": f"{name}, {direction}", **demand} for demand in forces]
        V = _STRENGTH_I.traffic * _ACTIONS.design.lane_factor(1) * WHEEL / 1e3
        punching = {"name": f"{name}, flange", "kind": "punching", "material": name, "V": V, "a": TYRE[0], "b": TYRE[1]}
        depth = {"h": deck.flange} if isinstance(material, Uhpc) else {"dv": wheel.flange_dv or deck.flange / 2}
        tables["details"].append(punching | depth)
    return {"name": file.name, "materials": file.materials, "codes": file.codes, **tables}


def _demands(
    file: WaffleFile, material: Concrete | Uhpc, direction: Direction, effects: dict[str, Effect]
) -> list[dict[str, Any]]:
    """In kN and kN·m. The largest shear is taken with the largest hogging moment."""
    deck, Ss = file.waffle, file.waffle.rib_spacing
    ribs = deck.web * (deck.depth - deck.flange) * (2 - deck.web / Ss)  # both ways, at the same spacing
    loads = (material.unit_weight * (deck.flange * Ss + ribs), file.wheel.surfacing * Ss)  # DC and DW
    strip = min(Ss / deck.strip(direction), 1.0)
    # The lever rule for a tyre that is centred on the rib, with no help from the longitudinal ribs.
    lever = 1 - TYRE[1] / (4 * Ss) if TYRE[1] < 2 * Ss else Ss / TYRE[1]

    def total(combination: Combination, effect: Effect, share: float) -> float:
        factors = combination.adverse if effect.uniform > 0 else combination.relieving
        return float(np.dot(factors[:2], loads)) * effect.uniform + combination.traffic * share * effect.wheels

    def M(combination: Combination) -> float:
        return SIGNS[direction] * total(combination, effects[direction], strip) / 1e6

    service = (_SERVICE_I, _SERVICE_III, PERMANENT) if isinstance(material, Uhpc) else (_SERVICE_I,)
    demands = [
        {"name": c.name, "state": c.state, "M": M(c), "M_permanent": M(PERMANENT)} for c in (_STRENGTH_I, *service)
    ]
    if direction == "hogging":
        peak = -total(_STRENGTH_I, effects["over the girder"], strip) / 1e6
        demands[0] |= {"V": total(_STRENGTH_I, effects["shear"], strip) / 1e3, "M_peak": peak}
        alone = {
            "name": f"{_STRENGTH_I.name}, wheel on one rib",
            "V": total(_STRENGTH_I, effects["shear"], lever) / 1e3,
        }
        demands.insert(1, demands[0] | alone)
    return demands
