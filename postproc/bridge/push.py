"""What a nonlinear run produces."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array

from .stored import FORCES, NODE_FORCES, Stored


@dataclass(frozen=True, eq=False)
class Push:
    """One factored arrangement on fibre sections, from the first stage to where it stopped."""

    condition: str  # "before" or "after" strengthening, or empty
    governs: str  # what it was chosen for
    station: tuple[int, int, int]  # element, end and target of its arrangement
    laws: str  # "design", or "mean" for a prediction
    limit: str  # what ended the run; empty if it did not converge
    limit_element: int
    limit_x: float
    built_step: int  # the last step of construction, or -1 if it was not finished
    design_step: int  # the step at the factored load, or -1 if it was not reached
    stage: Annotated[NDArray[Any], Stored("step")]  # the stages of construction, then traffic and overload
    load_factor: Annotated[Array, Stored("step")]  # the load applied, over the whole factored load
    overshoot: Annotated[Array, Stored("step")]  # the largest end moment over its section's capacity, or 1
    deflection: Annotated[Array, Stored("step", "mm")]
    displacement: Annotated[Array, Stored("step, node, axis", "mm")]
    forces: Annotated[Array, Stored("step, element, end, force", FORCES)]
    # The same up to the first yield. From there on, the girders' forces grow as in the elastic bridge.
    unshed_forces: Annotated[Array, Stored("step, element, end, force", FORCES)]
    reactions: Annotated[Array, Stored("step, ground node, force", NODE_FORCES)]
    strain_ratio: Annotated[Array, Stored("step, element")]  # the largest strain, over its material's limit
    tendon_stress: Annotated[Array, Stored("step, element, slot", "MPa")]  # the largest in the element
    event: Annotated[NDArray[Any], Stored("event")]  # each member's first time at each named limit, in order
    event_step: Annotated[Array, Stored("event")]  # between two steps
    event_element: Annotated[NDArray[np.int64], Stored("event")]
    event_x: Annotated[Array, Stored("event", "mm")]
    log: Annotated[NDArray[Any], Stored("entry")]  # what the solver did to converge

    @property
    def carried(self) -> Array:
        """The largest load factor so far that was carried with no section beyond its capacity."""
        carried, built = self.load_factor / self.overshoot, self.built_step
        return carried if built < 0 else np.append(carried[:built], np.maximum.accumulate(carried[built:]))

    def at(self, step: float, values: Array) -> float:
        """Between two steps. Step -1 is the unloaded bridge."""
        return float(np.interp(step, np.arange(-1, len(values)), np.append(0.0, values)))
