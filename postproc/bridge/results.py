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

_FORCES = "N, N, N·mm, N·mm, N, N·mm"
_NODE_FORCES = "N, N, N, N·mm, N·mm, N·mm"
_MOVEMENTS = "mm, mm, mm, rad, rad, rad"


@dataclass(frozen=True)
class Stored:
    """What the results file says of an array."""

    axes: str
    unit: str = ""


@dataclass(frozen=True, eq=False)
class History:
    """The permanent state after each stage and each step of time."""

    stage: Annotated[NDArray[np.int64], Stored("step")]  # its index in the sequence, or -1 for a step of time
    day: Annotated[Array, Stored("step", "days")]
    forces: Annotated[Array, Stored("step, case, element, end, force", _FORCES)]
    springs: Annotated[Array, Stored("step, case, spring, end, force", _NODE_FORCES)]  # what the nodes put on them
    strain: Annotated[Array, Stored("step, element, point, plane", "1, 1/mm, 1/mm")]
    concrete_stress: Annotated[Array, Stored("step, element, point, part, plane", "MPa, MPa/mm, MPa/mm")]
    tendon_stress: Annotated[Array, Stored("step, element, point, slot", "MPa")]
    displacement: Annotated[Array, Stored("step, node, movement", _MOVEMENTS)]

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

    forces: Annotated[Array, Stored("element, end, target, force", _FORCES)]
    pattern: Annotated[NDArray[np.int64], Stored("element, end, target")]
    vehicle_y: Annotated[Array, Stored("element, end, target, lane", "mm")]  # NaN for a lane that is empty
    lane_y: Annotated[Array, Stored("element, end, target, lane", "mm")]
    axle_x: Annotated[Array, Stored("element, end, target, lane, axle", "mm")]  # NaN for an axle that would relieve


@dataclass(frozen=True, eq=False)
class Push:
    """One factored arrangement on fibre sections, from the last permanent stage to where it stopped."""

    condition: str  # "before" or "after" strengthening, or empty
    governs: str  # what it was chosen for
    station: tuple[int, int, int]  # element, end and target of its arrangement
    limit: str  # what ended the run; empty if it did not converge
    limit_element: int
    limit_x: float
    design_step: int  # the step at the factored load, or -1 if it was not reached
    stage: Annotated[NDArray[Any], Stored("step")]  # the stages of construction, then traffic and overload
    load_factor: Annotated[Array, Stored("step")]  # the load carried, over the whole factored load
    deflection: Annotated[Array, Stored("step", "mm")]
    forces: Annotated[Array, Stored("step, element, end, force", _FORCES)]
    strain_ratio: Annotated[Array, Stored("step, element")]  # the largest strain, over its material's limit
    log: Annotated[NDArray[Any], Stored("entry")]  # what the solver did to converge


@dataclass(frozen=True, eq=False)
class BridgeResults:
    model: Model
    history: History
    design: Envelope
    fatigue: Envelope
    deflection: Array  # (row,): the girders' mean under the deflection load
    vehicles: list[Envelope]  # the file's own, in its order
    pushes: list[Push]
