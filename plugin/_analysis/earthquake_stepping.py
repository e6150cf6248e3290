"""Steps a model of fibre columns through imposed movements or through time, and watches their limits."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from opsbridge._opensees import opensees
from opsbridge.materials.law import Array
from opsbridge.models.section import Section
from opsbridge.postproc.bridge.earthquake_results import LARGE_DRIFT, STRENGTH_LOSS, Trace

from .earthquake_column import FibreColumn

# Movements are imposed through a spring this stiff, N/mm. Unlike DisplacementControl, it pushes in any direction.
JACK = 1e11
_ALGORITHMS = (("Newton",), ("KrylovNewton",), ("NewtonLineSearch",), ("ModifiedNewton", "-initial"))
_TOLERANCE = 1e-4  # mm
_MOST_CUTS = 6
_GRAVITY_STEPS = 5
_LARGE_DRIFT = 0.15
_STRENGTH_LOSS = 0.2


@dataclass(frozen=True, eq=False)
class Placed:
    member: str
    tag: int
    column: FibreColumn


class Runner:
    """`measure` gives each gauge's displacement and force, (2, gauge), and `heights` are those of the gauges' piers."""

    def __init__(self, columns: list[Placed], measure: Callable[[], Array], heights: Array, tries: int) -> None:
        self._ops, self._columns, self._measure, self._heights = opensees(), columns, measure, heights
        self._tries, self._dynamic, self._stage = tries, False, "permanent loads"
        self._limits = [
            (placed.member, x, limit)
            for placed in columns
            for x in (0.0, placed.column.height)
            for limit in placed.column.limits
        ]
        self._ultimate = np.array([limit.ultimate for *_, limit in self._limits])
        self._ratios = np.zeros(len(self._limits))
        self._origin = np.zeros((2, len(heights)))
        self._steps: list[tuple[float, Array, float]] = []
        self._events: dict[tuple[str, str, float], float] = {}
        self._log = list(dict.fromkeys(f"{p.member}: {note}" for p in columns for note in p.column.notes))
        self._limit, self._converged = "", True

    def _set_up(self, dynamic: bool) -> None:
        ops, self._dynamic = self._ops, dynamic
        ops.wipeAnalysis()
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", _TOLERANCE, 25)
        ops.algorithm("Newton")
        ops.integrator(*(("Newmark", 0.5, 0.25) if dynamic else ("LoadControl", 0.0)))
        ops.analysis("Transient" if dynamic else "Static")

    def _note(self, text: str) -> None:
        self._log.append(f"{self._stage}, at {self._ops.getTime():.4g}: {text}")

    def _attempt(self, size: float) -> bool:
        ops = self._ops
        if not self._dynamic:
            ops.integrator("LoadControl", size)
        for index, algorithm in enumerate(_ALGORITHMS):
            if self._tries <= 0:
                return False
            self._tries -= 1
            if index:
                ops.algorithm(*algorithm)
                # The initial stiffness creeps towards the answer, so its small steps prove less.
                ops.test("NormDispIncr", *((_TOLERANCE / 100, 500) if "-initial" in algorithm else (_TOLERANCE, 50)))
            done = (ops.analyze(1, size) if self._dynamic else ops.analyze(1)) == 0
            if index:
                ops.algorithm("Newton")
                ops.test("NormDispIncr", _TOLERANCE, 25)
            if done:
                if index:
                    self._note(f"converged with {algorithm[0]}")
                return True
        return False

    def _advance(self, size: float, keep: Callable[[], None], cuts: int = 0) -> bool:
        """Whether the run can go on."""
        if self._attempt(size):
            keep()
            return not self._limit
        if cuts == _MOST_CUTS or self._tries <= 0:
            self._note("did not converge" if self._tries > 0 else "used up earthquake.max_steps")
            self._converged = False
            return False
        self._note("cut the step, which did not converge")
        return all(self._advance(size / 2, keep, cuts + 1) for _ in range(2))

    def _watch(self) -> None:
        """Notes the events between the last step that was kept and this one."""
        ratios = np.concatenate([placed.column.ratios(placed.tag).ravel() for placed in self._columns])
        crossed = np.flatnonzero((ratios >= 1) & (self._ratios < 1))
        shares = (1 - self._ratios[crossed]) / (ratios - self._ratios)[crossed]
        for share, index in sorted(zip(shares.tolist(), crossed.tolist(), strict=True)):
            member, x, limit = self._limits[index]
            self._events.setdefault((limit.name, member, x), max(len(self._steps) - 1 + share, 0.0))
            if limit.ultimate:
                self._limit = limit.name
                break
        self._ratios = ratios

    def _keep(self) -> None:
        self._watch()
        self._steps.append((self._ops.getTime(), self._measure() - self._origin, self._ratios[self._ultimate].max()))

    def _end(self, name: str, step: float) -> None:
        """At a limit of the whole pier, which is put at its most strained hinge."""
        member, x, _ = self._limits[int((self._ratios * self._ultimate).argmax())]
        self._events = {event: at for event, at in self._events.items() if at <= step} | {(name, member, x): step}
        self._limit = name

    def settle(self) -> bool:
        """Takes the patterns that there are to their full value and holds them. Gauges count from there."""
        self._set_up(dynamic=False)
        standing = all(self._advance(1 / _GRAVITY_STEPS, self._watch) for _ in range(_GRAVITY_STEPS))
        self._ops.loadConst("-time", 0.0)
        self._origin = self._measure()
        self._steps.append((0.0, np.zeros_like(self._origin), self._ratios[self._ultimate].max()))
        return standing

    def push(self, path: Array, to_failure: bool = False) -> None:
        """Through these movements, for a pattern that imposes 1 mm. `to_failure` also ends it at a loss of strength."""
        self._stage, sense = "movement (mm)", np.sign(path[-1])
        peak = sense * self._origin[1, 0]  # strength counts the permanent shear too

        def keep() -> None:
            nonlocal peak
            self._keep()
            before, now = (sense * (step[1] + self._origin)[1, 0] for step in self._steps[-2:])
            peak = max(peak, now)
            if to_failure and now < (least := peak - _STRENGTH_LOSS * abs(peak)):
                step = len(self._steps) - 2 + (before - least) / (before - now)
                if not self._limit or step < max(self._events.values()):
                    self._end(STRENGTH_LOSS, step)

        self._set_up(dynamic=False)
        all(self._advance(size, keep) for size in np.diff(path, prepend=0.0).tolist())

    def shake(self, step: float, count: int, progress: Callable[[float], None]) -> None:
        self._stage = "time (s)"

        def keep() -> None:
            self._keep()
            if not self._limit and (np.abs(self._steps[-1][1][0]) > _LARGE_DRIFT * self._heights).any():
                self._end(LARGE_DRIFT, len(self._steps) - 1)

        self._set_up(dynamic=True)
        for done in range(count):
            if not self._advance(step, keep):
                return
            if done % 50 == 0:
                progress(done / count)

    def trace(self) -> Trace:
        time, measured, ratios = (np.array(column) for column in zip(*self._steps, strict=True))
        events = np.array(list(self._events), object).reshape(-1, 3)
        return Trace(
            self._converged,
            self._limit,
            time,
            measured[:, 0],
            measured[:, 1],
            ratios,
            events[:, 0],
            events[:, 1],
            events[:, 2].astype(float),
            np.array(list(self._events.values())),
            np.array(self._log, object),
        )


def monotonic(movement: float) -> Array:
    """In steps that start small, to find cracking and yield."""
    return movement * np.linspace(0, 1, 151)[1:] ** 1.6


def through(peaks: Iterable[float], step: float) -> Array:
    """From rest through each of these movements in turn."""
    legs = (np.linspace(a, b, int(max(abs(b - a) / step, 8)) + 1)[1:] for a, b in pairwise([0.0, *peaks]) if a != b)
    return np.concatenate(list(legs))


def push_cantilever(
    section: Section, height: float, compression: float, path: Array, to_failure: bool = False, cross_legs: int = 2
) -> Trace:
    """One column by itself, as in a laboratory: fixed at its base, and moved along its section's z at its top."""
    ops, column = opensees(), FibreColumn(section, height, height, cross_legs)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, z, held in ((1, 0.0, [1] * 6), (2, height, [0, 1, 0, 1, 0, 1]), (3, height, [1] * 6)):
        ops.node(node, 0.0, 0.0, float(z))
        ops.fix(node, *held)
    column.add(1, (1, 2), np.array([1.0, 0.0, 0.0]), torsion=1e12)
    ops.uniaxialMaterial("Elastic", 1, JACK)
    ops.element("zeroLength", 2, 3, 2, "-mat", 1, "-dir", 1)
    ops.timeSeries("Linear", 1)

    def load(pattern: int, sideways: float, up: float) -> None:
        ops.pattern("Plain", pattern, 1)
        ops.load(2, sideways, 0.0, up, 0.0, 0.0, 0.0)

    def measure() -> Array:
        return np.array([[ops.nodeDisp(2, 1)], [ops.eleForce(1)[6]]])

    runner = Runner([Placed(section.name, 1, column)], measure, np.array([height]), tries=50 * len(path) + 1000)
    load(1, 0.0, -float(compression))
    if runner.settle():
        load(2, JACK, 0.0)
        runner.push(path, to_failure)
    return runner.trace()
