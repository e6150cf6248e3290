"""Takes the fibre model towards a load, and stops there, at the first limit, or where it cannot converge."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.model import Model

from .fibre_frame import FibreFrame, FibreState, Leg
from .fibres import worst_strain

PEAK = "peak load"
Outcome = Literal["reached", "limit", "stalled"]
_ALGORITHMS = ("Newton", "NewtonLineSearch", "KrylovNewton")
_TOLERANCE = 1e-5  # unbalance, over the whole load
_RATIO_STEP = 0.06  # the aim for one step's rise in the largest strain, over its limit
_PAST_PEAK = 0.98
_MOST_CUTS = 8


@dataclass(frozen=True, eq=False)
class Step:
    stage: str
    state: FibreState
    weight: float  # the whole downward load
    ratios: Array  # (beam,)
    limit: str  # the nearest to being reached, and where
    element: int
    point: int

    @property
    def ratio(self) -> float:
        return float(self.ratios.max())


@dataclass(eq=False)
class Path:
    """The converged steps of one run, through all its stages."""

    model: Model
    steps: list[Step] = field(default_factory=list)
    log: list[str] = field(default_factory=list)

    def copy(self) -> "Path":
        return Path(self.model, self.steps.copy(), self.log.copy())


class Stepper:
    """Steps the load while the bridge is stiff, and the deflection once it is not."""

    def __init__(self, path: Path, leg: Leg, start: FibreState) -> None:
        self._path, self._leg = path, leg
        self._first = len(path.steps)
        self._last = self._step(start)
        self._node: int | None = None  # whose deflection is stepped
        self._build()

    def _build(self) -> None:
        self._frame = FibreFrame(self._path.model, self._leg, self._last.state)
        ops = self._frame.ops
        ops.test("NormUnbalance", max(_TOLERANCE * self._last.weight, 20.0), 30)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static")

    def _step(self, state: FibreState) -> Step:
        weight = state.load.weight(self._path.model.structure)
        return Step(self._leg.name, state, weight, *worst_strain(self._leg.fibres, state.strain))

    def _note(self, text: str) -> None:
        self._path.log.append(f"{self._leg.name}, at {self._last.weight / 1e3:.0f} kN: {text}")

    def _attempt(self, size: float) -> bool:
        ops = self._frame.ops
        if self._node is None:
            ops.integrator("LoadControl", size)
        else:
            ops.integrator("DisplacementControl", self._node + 1, 3, size)
        for algorithm in _ALGORITHMS:
            ops.algorithm(algorithm)
            if ops.analyze(1) == 0:
                if algorithm != _ALGORITHMS[0]:
                    self._note(f"converged with {algorithm}")
                return True
        return False

    def run(self, size: float) -> Outcome:
        """`size` is the first step, as a share of the way to the target."""
        ops, moved, cuts = self._frame.ops, None, 0
        for _ in range(self._path.model.bridge.analysis.max_steps):
            if self._node is None:
                size = min(size, 1 - ops.getTime())
            converged = self._attempt(size)
            if converged and ops.getTime() > 1 + 1e-9:  # a step of deflection went past the target
                node, self._node = self._node, None
                converged = self._attempt(1 - ops.getTime())
                self._node = node
                if not converged:
                    self._build()
            step = self._step(self._frame.state()) if converged else None
            if step is None or not self._is_short(step):
                if (cuts := cuts + 1) > _MOST_CUTS:
                    break
                if step is not None:
                    self._build()  # OpenSees cannot take back a step that converged
                if moved is not None and self._node is None:
                    self._node = int(np.abs(moved).argmax())
                    size = float(moved[self._node])
                    self._note("stepping the deflection instead of the load")
                else:
                    self._note("cut the step")
                size /= 2 if self._node is not None else 4
                continue
            rise, moved = step.ratio - self._last.ratio, (step.state.displacement - self._last.state.displacement)[:, 2]
            if outcome := self._accept(step):
                return outcome
            aim = min(_RATIO_STEP, max(1.005 - step.ratio, 0.01))
            size *= float(np.clip(aim / max(rise, 1e-9), 0.25, 1.5 if cuts else 2.0))
            cuts = 0
        if self._end_at_peak(1.0):
            return "limit"
        self._note("did not converge")
        return "stalled"

    def _is_short(self, step: Step) -> bool:
        """Short enough to draw the curve, and to find the limit between its ends."""
        return step.ratio <= max(self._last.ratio + 3 * _RATIO_STEP, 0.4) and step.ratio <= 1.03

    def _accept(self, step: Step) -> Outcome | None:
        last, steps = self._last, self._path.steps
        if step.ratio >= 1:
            share = float(np.clip((1 - last.ratio) / (step.ratio - last.ratio), 0, 1))
            steps.append(self._step(last.state.towards(step.state, share)))
            self._end_at_peak(1.0)
            return "limit"
        steps.append(step)
        self._last = step
        if self._end_at_peak(_PAST_PEAK):
            return "limit"
        return "reached" if self._frame.ops.getTime() >= 1 - 1e-9 else None

    def _end_at_peak(self, share: float) -> bool:
        """If the load has fallen below this share of its peak, the path ends at the peak."""
        steps = self._path.steps
        weights = [step.weight for step in steps[self._first :]]
        if self._node is None or not weights or weights[-1] >= share * max(weights):
            return False
        peak = steps[index := self._first + int(np.argmax(weights))]
        steps[index:] = [replace(peak, limit=PEAK)]
        return True
