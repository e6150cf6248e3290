"""The earthquake analyses' tables and charts."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.earthquake_piers import ground_axes
from opsbridge.models.bridge.earthquake_tables import DIRECTIONS, Spectrum
from opsbridge.models.bridge.model import Model
from opsbridge.models.ground_motion import G
from opsbridge.postproc.assessment import Chart, Table

from .earthquake_demands import Comparison, ending, gauge_name, history_name, last_step, pushovers
from .earthquake_results import Modes, Motion, Peaks, Run

_Row = tuple[str | float, ...]
_NOTABLE = 0.01  # of the mass
_FIRST_MODES = 6


def _joined(*words: str) -> str:
    return ", ".join(filter(None, words))


def _run_name(run: Run) -> str:
    if run.kind == "history":
        return _joined(history_name(run), run.condition)
    sense = "backwards" if run.kind == "pushover" and run.time[-1] < 0 else ""
    return _joined(run.kind, gauge_name(run), sense, run.condition)


def mode_table(modes: Modes, peaks: Peaks | None) -> Table:
    percent = (100 * modes.shares).round(1)
    rows: list[_Row] = [
        (str(mode + 1), float(modes.period[mode]), *percent[mode].tolist())
        for mode in range(len(percent))
        if mode < _FIRST_MODES or modes.shares[mode, :2].max() >= _NOTABLE
    ]
    rows.append((f"all {len(percent)}", "", *(100 * modes.shares.sum(axis=0)).round(1).tolist()))
    note = f"The mass that is free to move is {modes.mass.max():.0f} t."
    if peaks:
        along, across = peaks.base_shear / 1e3
        note += f" The elastic base shear is {along:.0f} kN along and {across:.0f} kN across."
    return Table("Modes", ("Mode", "Period (s)", "Mass along (%)", "Mass across (%)", "Mass up (%)"), rows, note)


def comparison_table(found: list[Comparison]) -> Table:
    rows: list[_Row] = [
        (
            _joined(gauge_name(item.pushover), item.pushover.condition),
            _joined(item.source, "" if item.complete else "stopped early"),
            item.demand,
            item.capacity,
            ending(item.pushover),
        )
        for item in found
    ]
    header = ("Pier", "Demand from", "Demand (mm)", "Capacity (mm)", "Limit")
    return Table("Pier displacements", header, rows, "A prediction on mean laws, with no factors.")


def run_table(runs: list[Run]) -> Table:
    rows: list[_Row] = [
        (
            _joined(_run_name(run), gauge_name(run, gauge) * (run.kind == "history")),
            float(np.abs(run.force[:, gauge]).max() / 1e3),
            float(np.abs(_loop(run, gauge)[0]).max()),
            float(run.energy[gauge] / 1e6),
            ending(run),
        )
        for run in runs
        for gauge in run.moving
    ]
    header = ("Run", "Peak force (kN)", "Peak displacement (mm)", "Energy (kJ)", "Limit")
    note = "Energy is the work done on the pier. In cyclic loading and time history, nearly all of it is dissipated."
    return Table("Runs on fibre columns", header, rows, note)


def _point(run: Run, step: float, gauge: int = 0) -> tuple[float, float]:
    return run.at(step, run.displacement[:, gauge]), run.at(step, run.force[:, gauge]) / 1e3


def _first_events(run: Run) -> dict[str, int]:
    return {name: run.event.tolist().index(name) for name in run.event}


def event_table(runs: list[Run]) -> Table:
    rows: list[_Row] = []
    for run in (run for run in runs if run.kind != "pushover" or run.time[-1] >= 0):
        for name, index in _first_events(run).items():
            step, where = run.event_step[index], f"{run.event_member[index]}, x = {run.event_x[index] / 1e3:.2f} m"
            when = "{:.1f} mm, {:.0f} kN".format(*_point(run, step))
            rows.append(
                (_run_name(run), name, where, f"{run.at(step, run.time):.2f} s" if run.kind == "history" else when)
            )
    return Table("Events in the piers", ("Run", "Event", "Where", "When"), rows, "The first of each kind.")


def log_table(runs: list[Run]) -> Table:
    """What the solver did at many steps is counted. The results file has every entry."""
    rows: list[_Row] = []
    for run in runs:
        texts = Counter(entry.split(": ", 1)[1] for entry in run.log)
        firsts = {entry.split(": ", 1)[1]: entry.split(": ", 1)[0].replace(", at ", ": ") for entry in run.log[::-1]}
        rows += [(_run_name(run), text, str(count), firsts[text]) for text, count in texts.items()]
    return Table("Solver's log for the piers", ("Run", "Entry", "Times", "First"), rows)


def spectrum_chart(spectrum: Spectrum, modes: Modes, damping: float) -> Chart:
    periods = np.linspace(0, max(3.0, 1.2 * modes.period[0]), 601)
    marks = {
        f"mode {mode + 1}": (float(modes.period[mode]), float(spectrum.acceleration(modes.period[mode], damping)))
        for mode in modes.dominant
    }
    curve = {f"{100 * damping:g} % damping": (periods, spectrum.acceleration(periods, damping))}
    return Chart("Elastic spectrum", "Period (s)", "Acceleration (g)", curve, marks)


def shape_chart(model: Model, modes: Modes) -> Chart:
    curves, chosen = {}, (*modes.dominant, int(modes.shares[:, 2].argmax()))
    for mode, axis, name in zip(chosen, ground_axes(model), (*DIRECTIONS, "up"), strict=True):
        moved = modes.shape[mode, model.grid.nodes, :3].mean(axis=1) @ axis
        if largest := moved[np.abs(moved).argmax()]:
            curves[f"mode {mode + 1}, {name}"] = (model.grid.x / 1e3, moved / largest)
    return Chart("The deck in the modes with the most mass", "x (m)", "Movement, over its largest", curves)


def _loop(run: Run, gauge: int = 0) -> Array:
    """(2, step): displacement and force in kN, up to the limit."""
    steps = np.append(np.arange(int(last_step(run)) + 1), last_step(run))
    columns = (run.displacement[:, gauge], run.force[:, gauge] / 1e3)
    return np.array([np.interp(steps, np.arange(len(run.time)), values) for values in columns])


def _force_chart(title: str, loops: dict[str, Array], marks: dict[str, tuple[float, float]]) -> Chart:
    curves = {name or "force": (loop[0], loop[1]) for name, loop in loops.items()}
    return Chart(title, "Displacement (mm)", "Force (kN)", curves, marks)


def _limit_marks(runs: list[Run], gauge: int = 0) -> dict[str, tuple[float, float]]:
    return {_joined(r.limit, r.condition): _point(r, last_step(r), gauge) for r in runs if r.limit}


def push_charts(runs: list[Run]) -> Iterator[Chart]:
    by_pier: dict[str, list[list[Run]]] = {}
    for senses in pushovers(runs).values():
        by_pier.setdefault(gauge_name(senses[0]), []).append(senses)
    for name, pairs in by_pier.items():
        first = pairs[0][0]
        marks = {
            name: _point(first, first.event_step[k]) for name, k in _first_events(first).items() if "yield" in name
        }
        loops = {ahead.condition: np.hstack([_loop(back)[:, ::-1], _loop(ahead)]) for ahead, back in pairs[::-1]}
        yield _force_chart(f"Pushover: {name}", loops, marks | _limit_marks([ahead for ahead, _ in pairs]))
    cyclic = [run for run in runs if run.kind == "cyclic"]
    for name in dict.fromkeys(map(gauge_name, cyclic)):
        same = [run for run in cyclic if gauge_name(run) == name]
        yield _force_chart(f"Cyclic loading: {name}", {r.condition: _loop(r) for r in same[::-1]}, _limit_marks(same))


def history_charts(runs: list[Run], motions: list[Motion]) -> Iterator[Chart]:
    """In each direction that is shaken, of the pier that moves most."""
    for index, motion in enumerate(motions):
        same, shaken = [run for run in runs if run.motion == index], np.flatnonzero(motion.acceleration.any(axis=0))
        ground = {str(DIRECTIONS[way]): (motion.time, motion.acceleration[:, way] / G) for way in shaken}
        yield Chart(f"Ground motion: {motion.name}", "Time (s)", "Acceleration (g)", ground)
        for way in shaken:
            last = same[-1]
            gauge = int(np.where(last.direction == way, np.abs(last.displacement).max(axis=0), -1).argmax())
            name = f"{history_name(last)}, {gauge_name(last, gauge)}"
            curves = {run.condition or "pier": (run.time, run.displacement[:, gauge]) for run in same[::-1]}
            stops = {_joined(ending(r), r.condition): r for r in same if r.limit or not r.converged}
            marks = {text: (float(run.time[-1]), float(run.displacement[-1, gauge])) for text, run in stops.items()}
            yield Chart(f"Displacement: {name}", "Time (s)", "Displacement (mm)", curves, marks)
            loops = {run.condition: _loop(run, gauge) for run in same[::-1]}
            yield _force_chart(f"Loops: {name}", loops, _limit_marks(same, gauge))
