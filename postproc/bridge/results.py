"""What the analysis of a bridge produces. `docs/format.md` describes the same arrays as they are stored.

Section forces are (N, V, T, M, Vy, Mz). A node's forces and movements are along, then about, the global axes.
A plane is its value at the axis, then its rates of change downwards and towards +y. `point` is an element's start,
middle and end; `end` is its start and end.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array
from opsbridge.models.bridge.model import Model

from .push import Push
from .stored import FORCES, MOVEMENTS, NODE_FORCES, Stored


@dataclass(frozen=True, eq=False)
class History:
    """The permanent state after each stage and each step of time."""

    stage: Annotated[NDArray[np.int64], Stored("step")]  # its index in the sequence, or -1 for a step of time
    day: Annotated[Array, Stored("step", "days")]
    forces: Annotated[Array, Stored("step, case, element, end, force", FORCES)]
    springs: Annotated[Array, Stored("step, case, spring, end, force", NODE_FORCES)]  # what the nodes put on them
    strain: Annotated[Array, Stored("step, element, point, plane", "1, 1/mm, 1/mm")]
    concrete_stress: Annotated[Array, Stored("step, element, point, part, plane", "MPa, MPa/mm, MPa/mm")]
    tendon_stress: Annotated[Array, Stored("step, element, point, slot", "MPa")]
    displacement: Annotated[Array, Stored("step, node, movement", MOVEMENTS)]

    def step_of(self, stage: int) -> int:
        return self.stage.tolist().index(stage)

    def strain_entering(self, phase: int) -> Array:
        """The strain planes as this phase starts."""
        step = self.step_of(phase // 2) - 1 + phase % 2
        return self.strain[step] if step >= 0 else np.zeros(self.strain.shape[1:])


@dataclass(frozen=True, eq=False)
class Envelope:
    """Each station's extremes under one traffic load, unfactored, and where the traffic stood.

    `target` runs over the greatest and least M, V and T and, if there are piers, N, Mz and Vy.
    """

    forces: Annotated[Array, Stored("element, end, target, force", FORCES)]
    pattern: Annotated[NDArray[np.int64], Stored("element, end, target")]
    vehicle_y: Annotated[Array, Stored("element, end, target, lane", "mm")]  # NaN for a lane that is empty
    lane_y: Annotated[Array, Stored("element, end, target, lane", "mm")]
    axle_x: Annotated[Array, Stored("element, end, target, lane, axle", "mm")]  # NaN for an axle that would relieve


@dataclass(frozen=True, eq=False)
class Action:
    """A passing action other than vehicles, unfactored. At most one of its alternatives acts at a time."""

    kind: str  # PL, BR, CE, WS, WL, TU, TG, SE or CT; WS25 is the wind that traffic still runs in
    names: Annotated[NDArray[Any], Stored("alternative")]
    forces: Annotated[Array, Stored("alternative, element, end, force", FORCES)]
    bearings: Annotated[Array, Stored("alternative, bearing", "N")]
    # Of a gradient alone: planes through the self-balanced stress, over E, at each part's top and bottom.
    own_strain: Annotated[Array, Stored("alternative, element, point, part, plane", "1, 1/mm, 1/mm")]


@dataclass(frozen=True, eq=False)
class BridgeResults:
    model: Model
    history: History
    design: Envelope
    fatigue: Envelope
    deflection: Array  # (row,): the girders' mean under the deflection load
    vehicles: list[Envelope]  # the file's own, in its order
    pushes: list[Push]
    others: list[Action]
    bearings: Array  # (2, bearing): the greatest and least load of the design traffic
