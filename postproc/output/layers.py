"""What a map can be coloured by. The pictures and the interactive map draw the same layers."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.postproc.assessment import Assessment, Frame

from .cells import FAIL, NOT_REQUIRED, PARTIAL, PASS, Cells, Indices, Mask, Outcome
from .language import Translator
from .summary import DECIDED, clause, conditions

# Blue to yellow is the axis that red-green colour blindness keeps. Failure is also hatched, for black-and-white print.
BOUNDS = (0.0, 0.25, 0.5, 0.7, 0.8, 0.9, 1.0)
PASSING = ("#3557b7", "#3f8fdc", "#74c0f2", "#b8e2ff", "#fff3a3", "#fdcb2e")
FAILING, STRIPE, HATCH = "#d0021b", "#7d7d7d", "#3d0008"
GREY, PALE_GREY, TENDON, FRP = "#a8a8a8", "#dedede", "#465060", "#7a1fa2"
# A layer's palette starts with these. Its own colours follow.
_FIXED = (GREY, PALE_GREY, TENDON, FRP)
_GREY, _PALE_GREY, _TENDON, _FRP, OWN = range(5)
_CATEGORIES = ("#5da5da", "#f2b34c", "#b5e2f7", "#f4ec7a", "#d995bd", "#7d70c4", "#b98a5a", "#ffd9c2", "#cfc6f5")
_OTHER = "#5f6b85"
_NEGATIVE, _POSITIVE = ("#efe8f8", "#ae8fd6", "#532b8a"), ("#fbc98a", "#e07b1f", "#7a3410")
# Fields that take the scale of utilisation.
_RATIOS_TO_A_LIMIT = ("strain / ultimate strain", "stress / strength", "cracking under permanent loads: σt / fcr")
# What a member carries, as against the limits on tendons and detailing, which are often alike all along it.
_RESISTANCES = ("flexure", "shear", "torsion", "compression", "tension", "biaxial", "punching")
_PARTS = {"girder": "#d9cdb8", "deck": "#efe9dd", "diaphragm": "#b3a58c", "bearing": "#3b3b3b", "pier": "#c2b8ab"}
_STATES = {
    "strength": "Strength",
    "extreme": "Extreme event",
    "service": "Service",
    "service-i": "Service I",
    "service-iii": "Service III",
    "permanent": "Permanent loads",
    "transfer": "Transfer",
    "construction": "Construction",
    "fatigue": "Fatigue",
}

Kind = Literal["model", "utilisation", "resistance", "clause", "state", "check", "field", "deformed"]
Pattern = Literal["", "stripes", "hatch"]


@dataclass(frozen=True)
class Paint:
    """A layer in one condition of the bridge."""

    colour: Indices  # of each cell, in the layer's palette
    outcome: Outcome | None = None
    values: Array | None = None
    limit: float = math.inf  # values above it are hatched

    @property
    def pattern(self) -> Indices:
        """0 plain, 1 stripes (not everything was checked), 2 hatch (fails)."""
        if self.outcome is None and self.values is None:
            return np.zeros_like(self.colour)
        if self.outcome is None:
            return 2 * (np.asarray(self.values) > self.limit)
        return (self.outcome.status == PARTIAL) + 2 * (self.outcome.status == FAIL)


@dataclass(frozen=True)
class Key:
    colour: str
    text: str
    pattern: Pattern = ""


@dataclass(frozen=True)
class Layer:
    name: str  # of its file
    kind: Kind
    title: str
    palette: tuple[str, ...]
    paints: dict[str, Paint]  # by condition
    ticks: list[str] = field(default_factory=list)  # at the edges of the bands of its own colours, if they are a scale
    keys: list[Key] = field(default_factory=list)


def state_title(state: str, say: Translator) -> str:
    return say(_STATES.get(state, state))


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def slug(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.lower().replace("đ", "d")).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain).strip("-")[:60]


def condition_masks(cells: Cells) -> dict[str, Mask]:
    found = np.array([record.condition for record in cells.records], str)
    return {name: np.isin(found, (name, "")) | (not name) for name in conditions(cells.records)}


def cells_of(assessment: Assessment) -> Cells:
    """Those of the finished structure: a prop, for one, is gone by then."""
    return Cells(assessment.bodies, assessment.records, assessment.stages[-1].present if assessment.stages else None)


def layers(cells: Cells, assessment: Assessment, say: Translator, series: Sequence[Frame] = ()) -> list[Layer]:
    """The governing utilisation first. Names are unique. A field's scale spans every frame of the `series`."""
    if not assessment.analysed:
        return [_by_part(cells, say)]
    found: dict[str, Layer] = {}
    for layer in _layers(cells, assessment.complete, say, series):
        name, count = layer.name, 1
        while name in found:
            count += 1
            name = f"{layer.name}-{count}"
        found[name] = replace(layer, name=name)
    return list(found.values())


def _layers(cells: Cells, complete: bool, say: Translator, series: Sequence[Frame]) -> Iterator[Layer]:
    masks = condition_masks(cells)

    def utilisation(name: str, kind: Kind, title: str, chosen: Mask) -> Layer:
        paints = {}
        for condition, mask in masks.items():
            outcome = cells.outcome(chosen & mask, complete)
            band = np.searchsorted(BOUNDS[1:-1], outcome.utilisation)
            paints[condition] = _paint(cells, outcome, np.where(outcome.status == FAIL, len(PASSING), band))
        keys = [Key(FAILING, say("fails: above 1.0"), "hatch"), *_keys(cells, paints, complete, say)]
        return Layer(name, kind, title, (*_FIXED, *PASSING, FAILING), paints, [*map(str, BOUNDS)], keys)

    overall = utilisation("utilisation", "utilisation", say("Governing utilisation"), cells.shown)
    yield overall
    decided = [r for r, shown in zip(cells.records, cells.shown, strict=True) if shown and r.status in DECIDED]
    if cells.frame:  # it holds only the worst at each place, which cannot be sorted by check
        decided = []
    if decided:
        yield _by_clause(cells, overall, complete, say)
    states, checks = (np.array([getattr(r, key) for r in cells.records], str) for key in ("state", "check"))
    if any(record.check in _RESISTANCES for record in decided):
        title = say("Utilisation in flexure, shear and axial force")
        yield utilisation("resistance", "resistance", title, np.isin(checks, _RESISTANCES))
    for state in dict.fromkeys(record.state for record in decided if record.state):
        title = f"{say('Utilisation')}: {state_title(state, say)}"
        yield utilisation(f"state-{slug(state)}", "state", title, states == state)
    for check in dict.fromkeys(record.check for record in decided):
        yield utilisation(f"check-{slug(check)}", "check", f"{say('Utilisation')}: {say(check)}", checks == check)
    for name, values in cells.fields().items():
        if name in _RATIOS_TO_A_LIMIT:
            yield _by_ratio(cells, f"field-{slug(name)}", say(name), values, say)
        elif np.isfinite(values).any():
            span = np.concatenate([values, *(frame.fields[name] for frame in series)])
            yield _by_value(cells, f"field-{slug(name)}", "field", say(name), values, span, say)
    if cells.displacement is not None and np.nan_to_num(cells.displacement).any():
        moves = np.concatenate([cells.displacement, *(f.displacement for f in series if f.displacement is not None)])
        # A bridge that is built in stages can shorten more than it sags.
        axis = 2 if "bearing" in cells.role else int(np.abs(np.nan_to_num(moves)).max(axis=0).argmax())
        along = [
            cells.displacement[start + b.cells, axis] for b, start in zip(cells.bodies, cells.first_point, strict=False)
        ]
        title = say("Deformed shape: displacement along {axis} (mm)", axis="xyz"[axis])
        values = np.concatenate([corners.mean(axis=1) for corners in along])
        yield _by_value(cells, "deformed", "deformed", title, values, moves[:, axis], say)


def _by_part(cells: Cells, say: Translator) -> Layer:
    colours = {**_PARTS, "tendon": TENDON, "frp": FRP}
    palette = (*_FIXED, *_PARTS.values())
    colour = np.array([palette.index(colours.get(body.role, GREY)) for body in cells.bodies])[cells.body]
    words = {"frp": "FRP (bands are not strips)", "bearing": "bearing or prop"}
    keys = [Key(colours[role], say(words.get(role, role))) for role in colours if role in cells.role[cells.present]]
    return Layer("model", "model", say("The model, not yet analysed"), palette, {"": Paint(colour)}, keys=keys)


def _paint(cells: Cells, outcome: Outcome, own: Indices) -> Paint:
    colour = np.where(np.isnan(outcome.utilisation), _GREY, OWN + own)
    colour[outcome.status == NOT_REQUIRED] = _PALE_GREY
    colour[cells.accessory] = np.where(cells.role == "frp", _FRP, _TENDON)[cells.accessory]
    status = np.where(cells.accessory, NOT_REQUIRED, outcome.status)
    return Paint(colour, Outcome(outcome.utilisation, status, outcome.record, outcome.doubt))


def _keys(cells: Cells, paints: dict[str, Paint], complete: bool, say: Translator) -> list[Key]:
    used = {int(colour) for paint in paints.values() for colour in np.unique(paint.colour)}
    keys = []
    if any((paint.pattern == 1).any() for paint in paints.values()):
        keys.append(Key("#ffffff", say("passes, but not all was checked" if complete else "incomplete"), "stripes"))
    words = {_GREY: "no verdict", _PALE_GREY: "not-required", _TENDON: "tendon", _FRP: "FRP (bands are not strips)"}
    return keys + [Key(_FIXED[colour], say(word)) for colour, word in words.items() if colour in used | {_GREY}]


def _by_clause(cells: Cells, overall: Layer, complete: bool, say: Translator) -> Layer:
    outcomes = {condition: paint.outcome for condition, paint in overall.paints.items() if paint.outcome}
    governing = np.unique(np.concatenate([o.record[np.isin(o.status, (PASS, PARTIAL))] for o in outcomes.values()]))
    category, titles = np.zeros(len(cells.records), int), dict[str, int]()
    for index in sorted(governing, key=lambda index: cells.records[index].severity, reverse=True):
        title = f"{say(cells.records[index].check)} ({clause(cells.records[index])})"
        category[index] = min(titles.setdefault(title, len(titles)), len(_CATEGORIES))
    paints = {
        condition: _paint(
            cells, outcome, np.where(outcome.status == FAIL, len(_CATEGORIES) + 1, category[outcome.record])
        )
        for condition, outcome in outcomes.items()
    }
    keys = [Key(colour, title) for colour, title in zip(_CATEGORIES, titles, strict=False)]
    if len(titles) > len(_CATEGORIES):
        keys.append(Key(_OTHER, say("other clauses")))
    if any((paint.pattern == 2).any() for paint in paints.values()):
        keys.append(Key(FAILING, say("fails: above 1.0"), "hatch"))
    keys += _keys(cells, paints, complete, say)
    return Layer(
        "clause", "clause", say("Governing clause"), (*_FIXED, *_CATEGORIES, _OTHER, FAILING), paints, keys=keys
    )


def _without_value(cells: Cells) -> Indices:
    return np.select([cells.role == "tendon", cells.role == "frp"], [_TENDON, _FRP], _PALE_GREY)


def _by_ratio(cells: Cells, name: str, title: str, values: Array, say: Translator) -> Layer:
    colour = np.where(np.isnan(values), _without_value(cells), OWN + np.searchsorted(BOUNDS[1:], values))
    paint = Paint(np.where(colour == _PALE_GREY, _GREY, colour), values=values, limit=1)
    keys = [Key(FAILING, say("beyond the limit"), "hatch"), Key(GREY, say("no value"))]
    title = say("{ratio} (not a verdict)", ratio=title)
    return Layer(name, "field", title, (*_FIXED, *PASSING, FAILING), {"": paint}, [*map(str, BOUNDS)], keys)


def _by_value(cells: Cells, name: str, kind: Kind, title: str, values: Array, span: Array, say: Translator) -> Layer:
    """In colours that cannot be taken for a utilisation, on a scale that covers `span`."""
    known = np.isfinite(values)
    low, high = float(span[np.isfinite(span)].min()), float(span[np.isfinite(span)].max())
    step = round_step(max(high - low, 1e-3 * abs(high)) / 10 or 1)
    edges = step * np.arange(math.floor(low / step), max(math.ceil(high / step), math.floor(low / step) + 1) + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    if edges[0] < 0 < edges[-1]:
        colours = _ramp(_NEGATIVE, (middles < 0).sum())[::-1] + _ramp(_POSITIVE, (middles > 0).sum())
    else:
        colours = _ramp(_NEGATIVE, len(middles))[::-1] if low < 0 else _ramp(_POSITIVE, len(middles))
    colour = np.where(known, OWN + np.searchsorted(edges[1:-1], values), _without_value(cells))
    keys = [Key(PALE_GREY, say("no value"))] if (colour == _PALE_GREY).any() else []
    ticks = [f"{edge + 0.0:.6g}".replace("-", "−") for edge in edges]
    return Layer(name, kind, title, (*_FIXED, *colours), {"": Paint(colour, values=values)}, ticks, keys)


def _ramp(anchors: tuple[str, ...], count: int) -> list[str]:
    steps = np.linspace(0, len(anchors) - 1, count)
    channels = [np.interp(steps, range(len(anchors)), channel) for channel in np.transpose([*map(rgb, anchors)])]
    return [f"#{colour.tobytes().hex()}" for colour in np.column_stack(channels).astype(np.uint8)]


def round_step(least: float) -> float:
    """The smallest of 1, 2, 2.5 and 5 times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= least * (1 - 1e-12))
