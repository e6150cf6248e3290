"""The whole analysis of a bridge, written to the results file as each part finishes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from opsbridge._opensees import opensees
from opsbridge.models.bridge.actions import FATIGUE, HL93, own_traffic
from opsbridge.models.bridge.bridge import read_bridge
from opsbridge.models.bridge.fit import build_model
from opsbridge.postproc.bridge.envelopes import envelope, traffic_deflection
from opsbridge.postproc.bridge.feeding import bridge_options
from opsbridge.postproc.bridge.governing import governing_arrangements
from opsbridge.postproc.bridge.results import BridgeResults
from opsbridge.postproc.store.bridge import write_group, write_model
from opsbridge.postproc.store.container import create, write_array

from .influence import influences
from .nonlinear import NonlinearAnalysis
from .staged import StagedAnalysis

Progress = Callable[[str, float], None]  # a task, and the share of it that is done


def analyse(text: str, source: str, path: Path, progress: Progress = lambda task, done: None) -> None:
    bridge = read_bridge(text, source)
    model, options = build_model(bridge, source), bridge_options(bridge, source)
    with create(path, "bridge", opensees().version()) as file:
        write_model(file, text, source, model)
        staged = StagedAnalysis(model)
        history = staged.run(partial(progress, "Stages and time"))
        write_group(file, "history", history)

        surfaces = influences(staged.finished_bridge(), partial(progress, "Influence surfaces"))
        progress("Traffic envelopes", 0.0)
        vehicles = [envelope(surfaces, own_traffic(table)) for table in bridge.traffic.vehicles]
        design, fatigue = envelope(surfaces, HL93), envelope(surfaces, FATIGUE, targets=2)
        results = BridgeResults(model, history, design, fatigue, traffic_deflection(surfaces), vehicles, [])
        for name, found in {
            "design": design,
            "fatigue": fatigue,
            **{f"vehicles/{k}": v for k, v in enumerate(vehicles)},
        }.items():
            write_group(file, f"traffic/{name}", found)
        write_array(file, "traffic/deflection", results.deflection, "mm")
        file.flush()
        progress("Traffic envelopes", 1.0)

        if bridge.analysis.nonlinear:
            nonlinear = NonlinearAnalysis(results, surfaces, options)
            for index, governing in enumerate(governing_arrangements(results, options)):
                task = partial(progress, f"Nonlinear: {governing.reason} {governing.condition}".strip())
                task(0.0)
                results.pushes.append(nonlinear.push(governing, task))
                write_group(file, f"nonlinear/{index}", results.pushes[-1])
                task(1.0)
        file.attrs["complete"] = all(push.limit for push in results.pushes)
