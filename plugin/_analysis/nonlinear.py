"""The nonlinear route: a factored arrangement in stage order on fibre sections, then all of it scaled up."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import CASES, HL93, STRENGTH_I
from opsbridge.models.bridge.loading import Loading, stage_loads, stage_weight
from opsbridge.postproc.bridge.combinations import permanent_factors
from opsbridge.postproc.bridge.envelopes import TARGETS, Influence, traffic_loading
from opsbridge.postproc.bridge.feeding import Options
from opsbridge.postproc.bridge.governing import Governing, governing_arrangements
from opsbridge.postproc.bridge.push import Push
from opsbridge.postproc.bridge.results import BridgeResults
from opsbridge.postproc.codes.registry import girder_standard
from opsbridge.postproc.mechanics import Laws
from opsbridge.postproc.store.bridge import write_group

from .fibre_frame import FibreState, Leg
from .fibres import Fibres, zone_fibres
from .job import Job
from .stepping import Outcome, Path, Step, Stepper

_FURTHEST = 100.0  # times the factored load


@dataclass(frozen=True, eq=False)
class _Run:
    """A run between two stages."""

    path: Path
    state: FibreState
    strains: tuple[Array, ...] = ()  # at the start of each phase so far
    step: int = -1  # of the linear history, which it has caught up with
    outcome: Outcome = "reached"


class NonlinearAnalysis:
    def __init__(self, results: BridgeResults, influences: list[Influence], options: Options) -> None:
        self._results, self._influences, self._model = results, influences, results.model
        self._laws: list[Laws] = []
        for zone in self._model.zones:
            standard = girder_standard(zone.section)
            self._laws.append(cache(standard.nonlinear_laws(zone.section, options[zone.section.name][standard.code])))
        self._stage_loads = [
            (stage_weight(self._model, k) + stage_loads(self._model, k, "DC"), stage_loads(self._model, k, "DW"))
            for k in range(len(self._model.sequence.stages))
        ]
        self._permanent = cache(self._run_permanent)

    def push(self, governing: Governing, progress: Callable[[float], None]) -> Push:
        results, model, station = self._results, self._model, governing.station
        factors = permanent_factors(results.history.forces[-1][:, *station[:2]], STRENGTH_I, *TARGETS[station[2]])
        dead, wearing = (float(factors[CASES.index(case)]) for case in ("DC", "DW"))
        run = self._permanent(dead, wearing)
        progress(0.3)
        last, with_frp = len(model.sequence.stages) - 1, governing.condition != "before"
        traffic = traffic_loading(self._influences, HL93, results.design, station)
        whole = self._dead(dead, wearing, last) + traffic * STRENGTH_I.traffic
        run = self._wait(replace(run, path=run.path.copy()), last)
        fibres = self._fibres(run, last, with_frp)
        run = self._go(run, Leg("traffic", 2 * last, fibres, whole), 0.25)
        design_step = len(run.path.steps) - 1 if run.outcome == "reached" else -1
        progress(0.5)
        run = self._go(run, Leg("overload", 2 * last, fibres, whole * _FURTHEST), 0.04 / _FURTHEST)
        return self._record(run, governing, whole, design_step)

    def _dead(self, dead: float, wearing: float, stages: int) -> Loading:
        """The factored load after so many stages."""
        total = Loading.none(self._model.structure)
        for weight, surfacing in self._stage_loads[:stages]:
            total += weight * dead + surfacing * wearing
        return total

    def _run_permanent(self, dead: float, wearing: float) -> _Run:
        model, structure = self._model, self._model.structure
        run = _Run(Path(model), FibreState.unloaded(model))
        for index, stage in enumerate(model.sequence.stages[:-1]):
            run = self._wait(run, index)
            acting = structure.acting_links(2 * index)[:, None, None]
            links = (run.state.links + sum(structure.lifting(name, rise) for name, rise in stage.move.items())) * acting
            gradual = bool(stage.remove or stage.move) or any(index in zone.stressed for zone in model.zones)
            leg = Leg(
                stage.name, 2 * index, self._fibres(run, index, False), self._dead(dead, wearing, index + 1), gradual
            )
            run = self._go(replace(run, state=replace(run.state, links=links)), leg, 0.5)
            run = replace(run, strains=(*run.strains, run.state.strain), step=self._results.history.step_of(index))
        return run

    def _wait(self, run: _Run, stage: int) -> _Run:
        """Lets the time before this stage pass as it did in the linear route."""
        history, state = self._results.history, run.state
        if stage:
            now = history.step_of(stage) - 1
            state = replace(
                state,
                strain=state.strain + history.strain[now] - history.strain[run.step],
                displacement=state.displacement + history.displacement[now] - history.displacement[run.step],
            )
        return replace(run, state=state, strains=(*run.strains, state.strain))

    def _fibres(self, run: _Run, stage: int, with_frp: bool) -> list[Fibres]:
        return [
            group
            for zone, laws in zip(self._model.zones, self._laws, strict=True)
            for group in zone_fibres(self._model, zone, laws, self._results.history, stage, list(run.strains), with_frp)
        ]

    def _go(self, run: _Run, leg: Leg, size: float) -> _Run:
        if run.outcome != "reached":
            return run
        outcome = Stepper(run.path, leg, run.state).run(size)
        return replace(run, state=run.path.steps[-1].state if run.path.steps else run.state, outcome=outcome)

    def _record(self, run: _Run, governing: Governing, whole: Loading, design_step: int) -> Push:
        structure = self._model.structure
        steps = run.path.steps or [Step("", run.state, 0.0, np.zeros(len(structure.beams)), "", 0, 0)]
        last = steps[-1]
        watched = int(last.state.displacement[:, 2].argmin())
        return Push(
            governing.condition,
            governing.reason,
            governing.station,
            limit=last.limit if run.outcome == "limit" else "",
            limit_element=last.element,
            limit_x=float(np.interp(last.point, (0, 2), structure.beams[last.element].x)),
            design_step=design_step,
            stage=np.array([step.stage for step in steps], object),
            load_factor=np.array([step.weight for step in steps]) / whole.weight(structure),
            deflection=np.array([-step.state.displacement[watched, 2] for step in steps]),
            forces=np.array([step.state.forces for step in steps]),
            strain_ratio=np.array([step.ratios for step in steps]),
            log=np.array(run.path.log, object),
        )


def push_bridge(job: Job, results: BridgeResults, influences: list[Influence]) -> bool:
    """Runs each governing arrangement, writes it to the file, and says whether all of them came to a limit."""
    analysis = NonlinearAnalysis(results, influences, job.options)
    for index, governing in enumerate(governing_arrangements(results, job.options)):
        progress = partial(job.progress, f"Nonlinear: {governing.reason} {governing.condition}".strip())
        progress(0.0)
        results.pushes.append(analysis.push(governing, progress))
        write_group(job.file, f"nonlinear/{index}", results.pushes[-1])
        progress(1.0)
    return all(push.limit for push in results.pushes)
