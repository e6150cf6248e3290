"""Earthquake analyses of a bridge."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from opsbridge.materials.errors import InputError
from opsbridge.materials.law import Array
from opsbridge.models.bridge.bridge import Bridge
from opsbridge.models.bridge.earthquake_piers import Gauge, gauge, masses
from opsbridge.models.bridge.earthquake_tables import DIRECTIONS, Cyclic, Pushover, damping_ratio, pier_supports
from opsbridge.models.ground_motion import read_ground_motion
from opsbridge.postproc.bridge.earthquake_results import Modes, Motion, Run, Trace
from opsbridge.postproc.bridge.feeding import conditions
from opsbridge.postproc.store.bridge import write_group

from .earthquake_frame import HingedFrame
from .earthquake_modes import find_modes, spectral_peaks, with_cracked_columns
from .earthquake_stepping import monotonic, through
from .elastic import ElasticFrame
from .job import Job

_CYCLIC_STEP = 0.001  # of the height
_NOTABLE = 0.1  # of the mass: no such mode is damped more than is asked for


def read_motions(bridge: Bridge, folder: Path) -> list[Motion]:
    """Each history's records, scaled and at the finer of their steps."""
    motions = []
    for index, table in enumerate(bridge.earthquake.histories if bridge.earthquake else (), 1):
        records = {}
        for direction in DIRECTIONS:
            try:
                if name := getattr(table, direction):
                    records[direction] = read_ground_motion(folder / name, table.unit)
            except InputError as error:
                raise InputError(f"earthquake.histories[{index}].{direction}: {error}") from None
        step = min(record.step for record in records.values())
        time = step * np.arange(round(max(record.time[-1] for record in records.values()) / step) + 1.0)
        acceleration = np.zeros((len(time), 2))
        for direction, record in records.items():
            within = time < record.time[-1] + step / 2
            acceleration[:, DIRECTIONS.index(direction)] = np.interp(time, record.time, record.acceleration) * within
        name = ", ".join(f"{Path(getattr(table, direction)).name} {direction}" for direction in records)
        motions.append(Motion(name, time, table.scale * acceleration))
    return motions


def analyse_earthquake(job: Job) -> bool:
    """Writes its results to the file, and says whether every analysis converged."""
    model, table, motions = job.model, job.model.bridge.earthquake, read_motions(job.model.bridge, job.folder)
    assert table
    job.progress("Modes and spectrum", 0.0)
    mass, frame = masses(model), ElasticFrame(model, with_cracked_columns(model, job.stiffness, table.cracked))
    modes = find_modes(frame, mass, table.max_modes)
    write_group(job.file, "earthquake/modes", modes)
    if table.spectrum:
        peaks = spectral_peaks(frame, mass, modes, table.spectrum, damping_ratio(model.bridge))
        write_group(job.file, "earthquake/spectrum", peaks)
    job.progress("Modes and spectrum", 1.0)
    for index, motion in enumerate(motions):
        write_group(job.file, f"earthquake/motions/{index}", motion)

    converged = True
    runs = (_pushes(job, table.pushover), _pushes(job, table.cyclic), _histories(job, mass, modes, motions))
    for index, run in enumerate(run for kind in runs for run in kind):
        job.file.attrs["steps"] += len(run.time)
        write_group(job.file, f"earthquake/runs/{index}", run)
        converged &= run.converged
    job.file["earthquake"].attrs["finished"] = True
    return converged


def _run(trace: Trace, kind: str, condition: str, gauges: list[Gauge], motion: int = -1) -> Run:
    support, direction = np.array([(pier.support, pier.direction) for pier in gauges]).T
    return Run(**vars(trace), kind=kind, condition=condition, motion=motion, support=support, direction=direction)


def _is_wrapped(gauges: list[Gauge]) -> bool:
    return any(pier.columns[0].zone.section.frp for pier in gauges)


def _pushes(job: Job, table: Pushover | Cyclic | None) -> Iterator[Run]:
    if table is None:
        return
    kind, task = ("pushover", "Pushover") if isinstance(table, Pushover) else ("cyclic", "Cyclic loading")
    places = list(product(pier_supports(job.model.bridge, table.piers), dict.fromkeys(table.directions)))
    for done, (support, direction) in enumerate(places):
        job.progress(task, done / len(places))
        pier = gauge(job.model, support, DIRECTIONS.index(direction))
        if isinstance(table, Pushover):
            drifts = [monotonic(sense * table.drift) for sense in (1, -1)]
        else:
            peaks = [sense * drift for drift in table.drifts for sense in (1, -1) * table.cycles]
            drifts = [through([*peaks, 0.0], _CYCLIC_STEP)]
        for path in drifts:
            trace = None
            for condition in conditions(job.model.bridge):
                if trace is None or _is_wrapped([pier]):
                    frame = HingedFrame(job, [pier], wrapped=condition == "after", alone=True)
                    trace = frame.push(path * pier.columns[0].height, to_failure=kind == "pushover")
                yield _run(trace, kind, condition, [pier])
    job.progress(task, 1.0)


def _histories(job: Job, mass: Array, modes: Modes, motions: list[Motion]) -> Iterator[Run]:
    bridge = job.model.bridge
    gauges = [gauge(job.model, support, direction) for support in pier_supports(bridge) for direction in range(2)]
    for index, motion in enumerate(motions):
        shares = modes.shares[:, :2][:, motion.acceleration.any(axis=0)]
        periods, trace = modes.period[(shares >= np.minimum(shares.max(axis=0), _NOTABLE)).any(axis=1)], None
        for condition in conditions(bridge):
            if trace is None or _is_wrapped(gauges):
                progress = partial(job.progress, f"Time history {index + 1} {condition}".strip())
                frame = HingedFrame(job, gauges, wrapped=condition == "after", alone=False)
                trace = frame.shake(mass, motion, periods, damping_ratio(bridge), progress)
                progress(1.0)
            yield _run(trace, "history", condition, gauges, index)
