"""What a nonlinear run produces."""

from dataclasses import dataclass
from typing import Annotated, Any

from numpy.typing import NDArray

from opsbridge.materials.law import Array

from .stored import FORCES, Stored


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
    forces: Annotated[Array, Stored("step, element, end, force", FORCES)]
    strain_ratio: Annotated[Array, Stored("step, element")]  # the largest strain, over its material's limit
    log: Annotated[NDArray[Any], Stored("entry")]  # what the solver did to converge
