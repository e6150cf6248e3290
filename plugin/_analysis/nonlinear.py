"""The nonlinear route: a factored arrangement in stage order on fibre sections, then all of it scaled up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from opsbridge.models.bridge.actions import CASES, HL93, STRENGTH_I
from opsbridge.models.bridge.loading import Loading, V, finishes, pour_weight
from opsbridge.postproc.bridge.combinations import permanent_factors
from opsbridge.postproc.bridge.envelopes import TARGETS, Influence, traffic_loading
from opsbridge.postproc.bridge.governing import Governing
from opsbridge.postproc.bridge.results import BridgeResults, Push
from opsbridge.postproc.codes.registry import girder_standard
from opsbridge.postproc.mechanics import Laws

from .fibre_frame import FibreState
from .fibres import Births, zone_fibres
from .stepping import Outcome, Path, Stepper

_FURTHEST = 100.0  # times the factored load


@dataclass(frozen=True, eq=False)
class _Run:
    """A run between two stages."""

    path: Path
    births: Births
    step: int  # of the linear history, which it has caught up with
    outcome: Outcome = "reached"


class NonlinearAnalysis:
    def __init__(self, results: BridgeResults, influences: list[Influence], options: Mapping[str, Any]) -> None:
        self._results, self._influences, self._model = results, influences, results.model
        self._laws: list[Laws] = []
        for zone in self._model.zones:
            standard = girder_standard(zone.section)
            self._laws.append(cache(standard.nonlinear_laws(zone.section, options[standard.code])))
        self._permanent = cache(self._run_permanent)

    def push(self, governing: Governing, progress: Callable[[float], None]) -> Push:
        results, history, station = self._results, self._results.history, governing.station
        by_case = history.forces[-1][(slice(None), *station[:3])]
        factors = permanent_factors(by_case, STRENGTH_I, *TARGETS[station[3]])
        dead, wearing = (float(factors[CASES.index(case)]) for case in ("DC", "DW"))
        run, permanent = self._permanent(dead, wearing)
        progress(0.3)
        whole = permanent + traffic_loading(self._influences, HL93, results.design, station) * STRENGTH_I.traffic
        run = replace(run, path=run.path.copy())
        if governing.condition == "before":
            run = replace(run, births=replace(run.births, frp=None))
        run = self._stage(run, "traffic", len(history.day) - 1, whole, 0.25)
        design_step = len(run.path.steps) - 1 if run.outcome == "reached" else -1
        progress(0.5)
        run = self._stage(run, "overload", run.step, whole * _FURTHEST, 0.04 / _FURTHEST)
        return self._record(run, governing, whole, design_step)

    def _run_permanent(self, dead: float, wearing: float) -> tuple[_Run, Loading]:
        model, history = self._model, self._results.history
        run = _Run(Path(model), Births(), history.step_of("transfer"))
        load = pour_weight(model, 0) * dead
        run = self._stage(run, "transfer", run.step, load, 0.5)
        if model.bridge.has_later_pour:
            load += pour_weight(model, 1) * dead
            run = self._stage(run, "deck", history.step_of("deck"), load, 0.5, loads_linear_route=True)
            run = replace(run, births=Births(deck=history.strain[run.step] - _state(run).strain))
        load += finishes(model, "DC") * dead + finishes(model, "DW") * wearing
        run = self._stage(run, "finishes", history.step_of("finishes"), load, 0.5, loads_linear_route=True)
        if model.bridge.strengthening:
            run = self._stage(run, "strengthening", history.step_of("strengthening"), load, 1.0)
            run = replace(run, births=replace(run.births, frp=_state(run).strain))
        return run, load

    def _stage(
        self, run: _Run, name: str, step: int, load: Loading, size: float, loads_linear_route: bool = False
    ) -> _Run:
        """Lets time pass up to this step of the linear history, then goes to `load`."""
        if run.outcome != "reached":
            return run
        model, history, state = self._model, self._results.history, _state(run)
        waited = step - loads_linear_route
        state = replace(
            state,
            strain=state.strain + history.strain[waited] - history.strain[run.step],
            displacement=state.displacement + history.displacement[waited] - history.displacement[run.step],
        )
        fibres = [
            group
            for zone, laws in zip(model.zones, self._laws, strict=True)
            for group in zone_fibres(model, zone, laws, history, step, run.births)
        ]
        outcome = Stepper(run.path, name, fibres, int(run.births.deck is not None), state, load).run(size)
        return replace(run, step=step, outcome=outcome)

    def _record(self, run: _Run, governing: Governing, whole: Loading, design_step: int) -> Push:
        steps, grid = run.path.steps, self._model.grid
        states = [step.state for step in steps] or [_state(run)]
        ratios = np.array([step.ratios for step in steps] or [np.zeros(grid.shape)])
        watched = int(states[-1].displacement[:, V].argmin())
        return Push(
            governing.condition,
            governing.reason,
            governing.station,
            limit=steps[-1].limit if run.outcome == "limit" else "",
            limit_girder=int(ratios[-1].max(axis=1).argmax()),
            limit_x=steps[-1].x if steps else np.nan,
            design_step=design_step,
            stage=np.array([step.stage for step in steps] or [""], object),
            load_factor=np.array([state.load.weight for state in states]) / whole.weight,
            deflection=np.array([-state.displacement[watched, V] for state in states]),
            forces=np.array([state.forces for state in states]),
            strain_ratio=ratios,
            log=np.array(run.path.log, object),
        )


def _state(run: _Run) -> FibreState:
    return run.path.steps[-1].state if run.path.steps else FibreState.unloaded(run.path.model)
