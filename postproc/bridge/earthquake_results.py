"""What the earthquake analyses produce. A `direction` is along the bridge, then across it."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array

from .stored import FORCES, MOVEMENTS, Stored

ENOUGH_MASS = 0.9
STRENGTH_LOSS, LARGE_DRIFT = "20 % loss of strength", "drift of 15 %"


@dataclass(frozen=True, eq=False)
class Modes:
    period: Annotated[Array, Stored("mode", "s")]
    shape: Annotated[Array, Stored("mode, node, movement", "1/√t, 1/√t, 1/√t, rad/(mm·√t), rad/(mm·√t), rad/(mm·√t)")]
    participation: Annotated[Array, Stored("mode, axis", "√t")]  # along, across and up
    mass: Annotated[Array, Stored("axis", "t")]  # that is free to move

    @property
    def shares(self) -> Array:
        """(mode, axis): the participating mass."""
        return np.asarray(self.participation**2 / np.where(self.mass > 0, self.mass, np.inf))

    @property
    def captured(self) -> float:
        """The lesser share of the mass in the two horizontal directions."""
        return float(np.where(self.mass > 0, self.shares.sum(axis=0), 1.0)[:2].min())

    @property
    def dominant(self) -> list[int]:
        """The mode with the most mass in each horizontal direction."""
        return [int(mode) for mode in self.shares.argmax(axis=0)[:2]]


@dataclass(frozen=True, eq=False)
class Peaks:
    """The elastic response to the spectrum in each direction by itself. Signs are lost."""

    forces: Annotated[Array, Stored("direction, element, end, force", FORCES)]
    displacement: Annotated[Array, Stored("direction, node, movement", MOVEMENTS)]
    piers: Annotated[Array, Stored("direction, support, way that it moves", "mm")]
    base_shear: Annotated[Array, Stored("direction", "N")]


@dataclass(frozen=True, eq=False)
class Motion:
    """The ground's, as it was applied."""

    name: str
    time: Annotated[Array, Stored("point", "s")]
    acceleration: Annotated[Array, Stored("point, direction", "mm/s²")]


@dataclass(frozen=True, eq=False)
class Trace:
    """The converged steps of one run on fibre columns. The first is the permanent state."""

    converged: bool
    limit: str  # the last event, if it ended the run
    time: Annotated[Array, Stored("step", "s, or mm of imposed movement")]
    displacement: Annotated[Array, Stored("step, gauge", "mm")]
    force: Annotated[Array, Stored("step, gauge", "N")]
    strain_ratio: Annotated[Array, Stored("step")]  # the largest strain, over its ultimate limit
    event: Annotated[NDArray[Any], Stored("event")]  # the first of each kind at each end of each column, in order
    event_member: Annotated[NDArray[Any], Stored("event")]
    event_x: Annotated[Array, Stored("event", "mm")]
    event_step: Annotated[Array, Stored("event")]  # with a fraction
    log: Annotated[NDArray[Any], Stored("entry")]

    def at(self, step: float, values: Array) -> float:
        return float(np.interp(step, np.arange(len(values)), values))

    @property
    def energy(self) -> Array:
        """(gauge,): the work of each force, N·mm. Over closed loops it is what they dissipate."""
        return np.asarray(np.trapezoid(self.force, self.displacement, axis=0))


@dataclass(frozen=True, eq=False)
class Run(Trace):
    kind: str  # "pushover", "cyclic" or "history"
    condition: str
    motion: int  # of a history, else -1
    support: Annotated[NDArray[np.int64], Stored("gauge")]
    direction: Annotated[NDArray[np.int64], Stored("gauge")]

    @property
    def moving(self) -> list[int]:
        """The gauges, less those of a direction that all but stands still."""
        peaks = np.abs(self.displacement).max(axis=0)
        return [k for k, way in enumerate(self.direction) if peaks[self.direction == way].max() >= 0.01 * peaks.max()]


def with_30_percent(peaks: Array) -> Array:
    """From peaks (direction, ...): all of each direction's, with 30 % of the other's."""
    return peaks + 0.3 * peaks[::-1]
