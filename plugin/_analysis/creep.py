"""Linear creep by superposition: every change of stress creeps from its own age."""

from dataclasses import dataclass, field

import numpy as np

from opsbridge.materials import Concrete, Uhpc
from opsbridge.materials.law import Array
from opsbridge.models.bridge.bridge import Bridge
from opsbridge.models.bridge.zones import Pour


@dataclass(frozen=True)
class Interval:
    """Between two days of the schedule. A stage is an interval of no length."""

    start: float
    end: float

    @property
    def middle(self) -> float:
        """The day on which the interval's change of stress is taken to act."""
        return (self.start + self.end) / 2


@dataclass(frozen=True)
class Ageing:
    """A concrete in its place in the bridge."""

    material: Concrete | Uhpc
    bridge: Bridge = field(repr=False)
    pour: Pour
    volume_to_surface: float

    def _age(self, day: float | Array) -> Array:
        return np.asarray(day, float) - self.pour.cast

    def compliance(self, day: float, loaded: float | Array) -> Array:
        """The strain on `day` under a unit stress from each of the days `loaded`."""
        loaded_at = self._age(loaded)
        creep = self.material.creep(self._age(day), loaded_at, self.bridge.humidity, self.volume_to_surface)
        return (1 + creep * self.bridge.analysis.creep) / self.material.modulus_at(loaded_at, self.pour.first_loading)

    def shrinkage(self, interval: Interval) -> float:
        """The free strain over the interval, negative for shortening."""
        ages = self._age(np.array([interval.start, interval.end]))
        start, end = self.material.shrinkage(ages, self.bridge.humidity, self.volume_to_surface)
        return float(start - end) * self.bridge.analysis.shrinkage


@dataclass(eq=False)
class Creeping:
    """Stresses, or forces in proportion to them, with their history."""

    ageing: Ageing
    total: Array
    _days: list[float] = field(default_factory=list)
    _changes: list[Array] = field(default_factory=list)

    def modulus(self, interval: Interval) -> float:
        """For a change of stress that comes about within the interval."""
        return float(1 / self.ageing.compliance(interval.end, interval.middle))

    def relaxation(self, interval: Interval) -> Array:
        """The change over the interval if the strain is held."""
        if not self._days or interval.start == interval.end:
            return np.zeros_like(self.total)
        days = np.array(self._days)
        growth = self.ageing.compliance(interval.end, days) - self.ageing.compliance(interval.start, days)
        return -self.modulus(interval) * np.tensordot(growth, np.array(self._changes), 1)

    def add(self, change: Array, interval: Interval) -> None:
        self.total = self.total + change
        self._days.append(interval.middle)
        self._changes.append(change)
