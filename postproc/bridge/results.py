"""What the analysis of a bridge produces. `docs/format.md` describes the same arrays as they are stored.

Forces are (N, V, T, M) and movements are (along x, along z, about x, about y). A plane is (value at the axis,
its rate of change downwards). `point` is an element's start, middle and end; `end` is its start and end.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array
from opsbridge.models.bridge.model import Model

_FORCES = "N, N, N·mm, N·mm"
_MOVEMENTS = "mm, mm, rad, rad"


@dataclass(frozen=True)
class Stored:
    """What the results file says of an array."""

    axes: str
    unit: str = ""


@dataclass(frozen=True, eq=False)
class History:
    """The permanent state after each stage and each step of time."""

    stage: Annotated[NDArray[Any], Stored("step")]  # transfer, deck, finishes, strengthening or end; else empty
    day: Annotated[Array, Stored("step", "days")]
    forces: Annotated[Array, Stored("step, case, girder, bay, end, force", _FORCES)]
    strain: Annotated[Array, Stored("step, girder, bay, point, plane", "1, 1/mm")]
    concrete_stress: Annotated[Array, Stored("step, girder, bay, point, part, plane", "MPa, MPa/mm")]
    tendon_stress: Annotated[Array, Stored("step, girder, bay, point, tendon", "MPa")]
    displacement: Annotated[Array, Stored("step, node, movement", _MOVEMENTS)]
    reaction: Annotated[Array, Stored("step, node", "N")]

    def step_of(self, stage: str) -> int:
        return self.stage.tolist().index(stage)


@dataclass(frozen=True, eq=False)
class Envelope:
    """Each station's extremes under one traffic load, unfactored, and where the traffic stood.

    `target` runs over the greatest and least M, then V, then T, as far as that load is enveloped.
    """

    forces: Annotated[Array, Stored("girder, bay, end, target, force", _FORCES)]
    pattern: Annotated[NDArray[np.int64], Stored("girder, bay, end, target")]
    vehicle_y: Annotated[Array, Stored("girder, bay, end, target, lane", "mm")]  # NaN for a lane that is empty
    lane_y: Annotated[Array, Stored("girder, bay, end, target, lane", "mm")]
    axle_x: Annotated[Array, Stored("girder, bay, end, target, lane, axle", "mm")]  # NaN for an axle that would relieve


@dataclass(frozen=True, eq=False)
class Push:
    """One factored arrangement on fibre sections, from the last permanent stage to where it stopped."""

    condition: str  # "before" or "after" strengthening, or empty
    governs: str  # what it was chosen for
    station: tuple[int, int, int, int]  # girder, bay, end and target of its arrangement
    limit: str  # what ended the run; empty if it did not converge
    limit_girder: int
    limit_x: float
    design_step: int  # the step at the factored load, or -1 if it was not reached
    stage: Annotated[NDArray[Any], Stored("step")]  # those of `History`, then traffic and overload
    load_factor: Annotated[Array, Stored("step")]  # the load carried, over the whole factored load
    deflection: Annotated[Array, Stored("step", "mm")]
    forces: Annotated[Array, Stored("step, girder, bay, end, force", _FORCES)]
    strain_ratio: Annotated[Array, Stored("step, girder, bay")]  # the largest strain, over its material's limit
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
