"""Charts, laid out for `drawings.j2`. As SVG they stay sharp in print, and sixty of them cost next to nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.postproc.assessment import Chart
from opsbridge.postproc.codes.record import Record, governing

from .language import Translator
from .layers import FAILING, round_step, state_title
from .summary import DECIDED, UNVERIFIED, conditions, ratio

LEFT, RIGHT, TOP, BOTTOM = 57, 350, 8, 150  # the frame, in the units of the drawing
_COLOURS = ("#0072b2", "#e69f00", "#1b2430", "#cc79a7", "#56b4e9", "#8c5a2b", "#7a1fa2", "#8a8a8a")
_DASHES = ("", "5 3", "1.5 2.5")
MAIN_CHECKS = ("flexure", "shear", "compression")
_MOST_MEMBERS = 12


@dataclass(frozen=True)
class Curve:
    name: str
    x: Array
    y: Array
    colour: str
    dashes: str = ""


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    curves: list[tuple[Curve, str]]  # each with its SVG path
    marks: list[tuple[str, float, float, str]]  # name, position, colour


class _Axis:
    def __init__(self, values: Array, start: float, end: float, rounded: bool) -> None:
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            low, high = min(low, 0.0), max(high, 0.0) if high else 1.0
        step = round_step((high - low) / (5 if rounded else 7))
        if rounded:
            low, high = step * math.floor(low / step + 1e-6), step * math.ceil(high / step - 1e-6)
        self._low, self._start, self._scale = low, start, (end - start) / (high - low)
        ticks = step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
        self.ticks = [(float(self(tick)), f"{tick + 0.0:.6g}".replace("-", "−")) for tick in ticks]

    def __call__(self, values: Array | float) -> Array:
        return np.round(self._start + (np.asarray(values) - self._low) * self._scale, 1)


def _plot(
    title: str, labels: tuple[str, str], curves: list[Curve], marks: list[tuple[str, float, float, str]], zero: bool
) -> Plot:
    marks = [mark for mark in marks if math.isfinite(mark[1] + mark[2])]
    across = _Axis(np.concatenate([*(c.x for c in curves), [m[1] for m in marks]]), LEFT, RIGHT, False)
    up = _Axis(np.concatenate([*(c.y for c in curves), [m[2] for m in marks], [0.0] * zero]), BOTTOM, TOP, True)
    paths = [(curve, _path(across(curve.x), up(curve.y))) for curve in curves]
    placed = [(name, float(across(x)), float(up(y)), colour) for name, x, y, colour in marks]
    return Plot(title, *labels, across.ticks, up.ticks, paths, placed)


def _path(x: Array, y: Array) -> str:
    """Broken where a value is unknown. A point that stands alone is a dot."""
    known = np.isfinite(x + y)
    moved = np.append(True, (np.diff(x) != 0) | (np.diff(y) != 0))[: len(x)]
    starts = known & ~np.append(False, known[:-1])[: len(x)]
    keep = known & moved
    return "".join(
        f"M{a:g} {b:g}h0" if start else f"L{a:g} {b:g}"
        for a, b, start in zip(x[keep].tolist(), y[keep].tolist(), starts[keep], strict=True)
    )


def chart_plot(chart: Chart, say: Translator) -> Plot:
    curves = [
        Curve(say(name), np.asarray(x, float), np.asarray(y, float), _COLOURS[k % 8], _DASHES[k // 8 % 3])
        for k, (name, (x, y)) in enumerate(chart.curves.items())
    ]
    marks = [(say(name), x, y, "#1b2430") for name, (x, y) in chart.marks.items()]
    return _plot(say(chart.title), (say(chart.x_label), say(chart.y_label)), curves, marks, False)


def envelopes(records: Sequence[Record], say: Translator) -> Iterator[tuple[str, list[Plot]]]:
    """The main checks along every member, then each other check along the member where it is worst."""
    *earlier, last = conditions(records).values()
    groups, before = _along(last), _along(earlier[0] if earlier else ())
    others: dict[tuple[str, str], tuple[float, Plot]] = {}
    for (check, state, unit), members in groups.items():
        peaks = {
            member: max(decided, key=lambda record: record.severity)
            for member, rows in members.items()
            if len({r.x for r in rows}) > 2 and (decided := [r for r in rows if r.status in DECIDED])
        }
        every = check in MAIN_CHECKS
        ranked = sorted(peaks, key=lambda member: peaks[member].severity, reverse=True)[: _MOST_MEMBERS if every else 1]
        heading = ", ".join(filter(None, (say(check), state_title(state, say))))
        plots = [
            _envelope(
                f"{member} ({ratio(peaks[member])})" if every else f"{heading}: {member} ({ratio(peaks[member])})",
                unit,
                members[member],
                before.get((check, state, unit), {}).get(member, []),
                say,
            )
            for member in peaks
            if member in ranked
        ]
        if not every:
            for peak, plot in zip((peaks[member] for member in ranked), plots, strict=True):
                if peak.utilisation > others.get((check, peak.clause), (0, plot))[0]:  # its worst limit state
                    others[check, peak.clause] = peak.utilisation, plot
        elif plots:
            cut = say("The {n1} worst of {n2} members", n1=len(plots), n2=len(peaks))
            yield f"{heading}. {cut}" if len(plots) < len(peaks) else heading, plots
    if others:
        yield say("Other checks, along the member that governs"), [plot for _, plot in others.values()]


def _along(records: Sequence[Record]) -> dict[tuple[str, str, str], dict[str, list[Record]]]:
    groups: dict[tuple[str, str, str], dict[str, list[Record]]] = {}
    for r in records:
        if not math.isnan(r.x):
            groups.setdefault((r.check, r.state, r.unit), {}).setdefault(r.member, []).append(r)
    return groups


def _envelope(title: str, unit: str, rows: list[Record], before: list[Record], say: Translator) -> Plot:
    def curve(name: str, records: list[Record], side: str, colour: str, dashes: str = "") -> Curve:
        decided = {r.x: r for r in governing((r for r in records if r.status in DECIDED), "x")}
        worst = sorted(({r.x: r for r in records} | decided).values(), key=lambda record: record.x)
        values = [getattr(r, side) if r.status in DECIDED else math.nan for r in worst]
        return Curve(say(name), np.array([r.x / 1000 for r in worst]), np.array(values), colour, dashes)

    curves = [curve("demand", rows, "demand", _COLOURS[0]), curve("resistance", rows, "resistance", _COLOURS[2])]
    if before:
        curves.append(curve("resistance before", before, "resistance", _COLOURS[7], _DASHES[1]))
    worst = governing(rows, "x")
    marks = [("", r.x / 1000, r.demand if math.isfinite(r.demand) else 0, FAILING) for r in worst if r.status == "fail"]
    marks += [("", r.x / 1000, 0.0, _COLOURS[7]) for r in worst if r.status in UNVERIFIED]
    return _plot(title, ("x (m)", unit), curves, marks, True)
