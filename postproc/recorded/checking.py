"""Feeds the recorded forces of the named steps to the standards."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.materials.schema import input_error
from opsbridge.models.demands import Analysis, Demands
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics
from opsbridge.postproc.codes.checking import check_section
from opsbridge.postproc.codes.record import Record, governing
from opsbridge.postproc.codes.registry import read_options

from .checks_file import Combination
from .model import Ints, Member, Model
from .sections import Recovered, Unrecoverable, recover_section
from .statics import Statics, beam_rows
from .surroundings import CRITICAL, supports, surroundings
from .verdicts import not_checked, withhold

_MOST_ROWS = 500_000
_BATCH = 5_000
_NOISE = 1e-5  # of a member's largest force: what the solver's tolerance leaves where there is none
_SECOND_ORDER_ELEMENTS = 4  # with fewer, the bow of a member between its nodes is missed
_OWN_PRESTRESS = ("transfer", "construction", "permanent")
_BETWEEN = "the peak between its nodes is not known, as the element has a load that is not uniform; put a node there"
_BESIDES = {"permanent": "NMV", "unfactored": "NMVT"}  # forces of other steps, which follow those to be checked
Columns = dict[str, Any]


@dataclass(frozen=True)
class _Kind:
    """What the rows of one call have in common."""

    section: int
    frame: tuple[float, ...]
    upright: bool
    second_order: bool


class CodeChecks:
    def __init__(self, model: Model, analysis: Analysis) -> None:
        self._model, self._analysis = model, analysis
        self._recovered: dict[tuple[Any, ...], Recovered | str] = {}
        self._frames: dict[str, Array] = {}
        self._beams = [m for m in model.members if model["mesh/element_family"][m.elements[0]] == "beam"]
        steps, every = model.results.steps, model.checks.combinations
        self._steps = {combination.name: combination.indices(steps) for combination in every}
        lasting = [self._steps[c.name][-1] for c in every if c.state == "permanent" and self._steps[c.name]]
        self._permanent = max(lasting, default=None)

    @property
    def sections(self) -> list[Section]:
        found = {r.section.name: r.section for r in self._recovered.values() if isinstance(r, Recovered)}
        return list(found.values())

    def records(self) -> Iterator[Record]:
        model = self._model
        stations = len(model["stations/x"]) + 2 * len(model["beams/element"])
        if (rows := stations * sum(map(len, self._steps.values()))) > _MOST_ROWS:
            cure = f"would check {rows:,} rows, over the limit of {_MOST_ROWS:,}; name fewer steps"
            raise input_error(model.source, [(("combinations",), cure)])
        if self._beams and any(self._steps.values()):
            self._choose_frames()
        for combination in model.checks.combinations:
            steps = self._steps[combination.name]
            if combination.beyond(model.results.steps):
                yield not_checked("", "analysis", "the run ended before these steps", self._analysis, combination.name)
            if steps and self._beams:
                found = self._check(combination, steps)
                yield from governing(found, "member", "x", "code", "clause", "check")

    def _choose_frames(self) -> None:
        """A member bends about our y in the plane of its largest moment, with its top towards the sky."""
        model, steps = self._model, sorted({step for own in self._steps.values() for step in own})
        moment = np.nan_to_num(np.abs(model.history("beams/moment", steps))).max(axis=(0, 2))
        shear = np.nan_to_num(np.abs(model.history("beams/force", steps))).max(axis=(0, 2))
        for member in self._beams:
            rows, axes = beam_rows(model, member), model.axes(member.elements[0])
            size = moment[rows][:, [2, 1]] + shear[rows, 1:] * np.diff(member.starts)[:, None] / 4
            along_y, along_z = size.max(axis=0)
            level = math.isclose(along_y, along_z, rel_tol=1e-3, abs_tol=1e3)
            y_is_up = model.planar or (abs(axes[1, 2]) >= abs(axes[2, 2]) if level else along_y > along_z)
            sign = -1.0 if axes[1 if y_is_up else 2, 2] < -0.5 else 1.0
            self._frames[member.name] = sign * (np.eye(2)[::-1] if y_is_up else np.eye(2))

    def _recover(self, kind: _Kind) -> Recovered | str:
        key = kind.section, kind.frame, kind.upright
        if key not in self._recovered:
            try:
                frame = np.reshape(kind.frame, (2, 2))
                self._recovered[key] = recover_section(self._model, kind.section, frame, kind.upright)
            except Unrecoverable as reason:
                self._recovered[key] = str(reason)
        return self._recovered[key]

    def _check(self, combination: Combination, steps: list[int]) -> Iterator[Record]:
        model = self._model
        lasting = steps[-1] if combination.state in _OWN_PRESTRESS else self._permanent
        reached = combination.unfactored and combination.unfactored <= model.results.steps
        besides = [lasting, (combination.unfactored or 0) - 1 if reached else None]  # as in _BESIDES
        wanted = [*steps, *(step or 0 for step in besides)]
        force, moment = (model.history(f"beams/{name}", wanted) for name in ("force", "moment"))
        unknown = [len(steps) + k for k, step in enumerate(besides) if step is None]
        force[unknown] = moment[unknown] = np.nan
        reactions = model.history("supports/force", steps) if model.has("supports/force") else np.zeros((1, 0, 3))
        batches: dict[_Kind, list[Columns]] = defaultdict(list)
        for member in self._beams:
            rows = beam_rows(model, member)
            statics = Statics(member, force[:, rows], moment[:, rows])
            for kind, columns in self._rows(member, statics, reactions, combination, steps):
                batches[kind].append(columns)
        for kind, pieces in batches.items():
            columns = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
            if isinstance(recovered := self._recover(kind), str):
                for name, x in dict.fromkeys(zip(columns["member"], columns["x"].tolist(), strict=True)):
                    yield not_checked(name, "section", recovered, self._analysis, combination.name, x)
                continue
            for first in range(0, len(columns["x"]), _BATCH):
                batch = {name: values[first : first + _BATCH] for name, values in columns.items()}
                yield from self._check_batch(kind, recovered, batch, combination, lasting)

    def _rows(
        self, member: Member, statics: Statics, reactions: Array, combination: Combination, steps: list[int]
    ) -> Iterator[tuple[_Kind, Columns]]:
        model, frame, rows = self._model, self._frames[member.name], beam_rows(self._model, member)
        axes = model.axes(member.elements[0])
        bowing = all(not name.startswith("Linear") and name for name in model["beams/transformation"][rows])
        second_order = bowing and len(rows) >= _SECOND_ORDER_ELEMENTS
        upright = bool(abs(axes[0, 2]) > 0.7)
        common = tuple(frame.ravel().tolist()), upright, second_order
        sections = {s for e in member.elements.tolist() for s in model["stations/section"][model.rows("stations", e)]}
        recovered = {section: self._recover(_Kind(int(section), *common)) for section in sections}
        known = [each.section for each in recovered.values() if isinstance(each, Recovered)]
        depth = min((section.depth for section in known), default=0.0)
        held = [] if upright else supports(model, member, reactions @ model.turn.T @ (frame @ axes[1:])[1])
        extra = [x + side * CRITICAL * depth for x in held for side in (-1, 1)]
        elements, xs, stations = _places(model, member, statics, extra)
        forces, section_rows = statics.at(elements, xs), model["stations/section"][stations]
        arms = np.zeros((len(xs), 2))
        for section, each in recovered.items():
            if isinstance(each, Recovered):
                arms[section_rows == section] = each.reference - each.section.axis
        bending = forces.bending @ frame.T + forces.N[..., None] * arms
        shear, lever = forces.shear @ frame.T, depth or 1.0
        actions = {"M": -bending[..., 1], "Mz": bending[..., 0], "T": forces.T}
        actions |= {"N": forces.N * lever, "V": -shear[..., 1] * lever, "Vy": shear[..., 0] * lever}
        prestress = max((sum(t.fpe * t.area for t in section.tendons) for section in known), default=0.0)
        noise = _NOISE * (np.nan_to_num(np.abs(list(actions.values()))).max(axis=(0, 2)) + prestress * lever)[:, None]
        actions = {name: np.where(np.abs(values) <= noise, 0.0, values) for name, values in actions.items()}
        actions |= {name: actions[name] / lever for name in ("N", "V", "Vy")}
        columns: Columns = {name: values[: len(steps)] for name, values in actions.items()}
        alive = ~np.isnan(columns["M"])
        for k, (suffix, names) in enumerate(_BESIDES.items()):
            columns |= {f"{name}_{suffix}": actions[name][len(steps) + k] for name in names}
        columns |= surroundings(columns, xs, member.starts[-1], held, depth, combination.state)
        doubtful = statics.unbalanced() | model["beams/irregular_load"][rows]
        columns |= {
            "x": xs,
            "station": stations,
            "doubtful": doubtful[elements],
            "member": np.array(member.name, object),
        }
        columns["arrangement"] = np.array([f"step {step + 1}" for step in steps], object)[:, None]
        for section in recovered:
            if (own := alive & (section_rows == section)).any():
                yield _Kind(int(section), *common), {k: np.broadcast_to(v, own.shape)[own] for k, v in columns.items()}

    def _check_batch(
        self, kind: _Kind, recovered: Recovered, columns: Columns, combination: Combination, lasting: int | None
    ) -> Iterator[Record]:
        model, stations, doubtful = self._model, columns.pop("station"), columns.pop("doubtful")
        name = np.array(combination.name, object)
        demands = Demands(
            combination.state, **columns, combination=name, analysis=self._analysis, second_order=kind.second_order
        )
        section = self._prestressed(recovered, demands, stations, lasting)
        tag = int(model["sections/tag"][kind.section])
        options = read_options(model.source, model.checks.codes, model.checks.extras(tag).codes, ("sections", str(tag)))
        creeps = any("Creep" in m.name or "TDConcrete" in m.name for m in model.materials.values())
        for record in check_section(section, demands, options):
            if doubtful[record.row]:
                withhold(record, _BETWEEN)
            elif section.tendons and creeps and lasting is None:
                withhold(
                    record, 'missing: a combination with state = "permanent", which gives the prestress after creep'
                )
            yield record

    def _prestressed(self, recovered: Recovered, demands: Demands, stations: Ints, lasting: int | None) -> Section:
        """The fibres' prestress is inside the section, so the recorded forces hold none but its secondary effects."""
        section, permanent = recovered.section, (demands.N_permanent, demands.M_permanent)
        elastic = mechanics.lock_in(section, *permanent, prestrained=range(len(section.tendons)))
        if lasting is None or not section.tendons:
            return elastic
        tendons = []
        for tendon, material, place in zip(
            elastic.tendons, recovered.tendon_materials, recovered.tendon_places, strict=True
        ):
            found = self._tendon_stress(material, place, tendon.material.Ep, stations, lasting)
            # Losses that the model made count. A gain by cracking does not, unless it is how the tendon was stressed.
            fpe = np.fmin(found, tendon.fpe) if self._model.materials[material].prestrain else found
            tendons.append(replace(tendon, fpe=fpe, fpt=fpe if demands.state == "transfer" else math.nan))
        return mechanics.lock_in(replace(section, tendons=tuple(tendons)), *permanent)

    def _tendon_stress(self, material: int, place: Array, modulus: float, stations: Ints, step: int) -> Array:
        """OpenSees' stress in the material's least strained fibre, carried elastically to the tendon."""
        model = self._model
        curvature = model.history("stations/curvature", step, stations)
        strain = model.history("stations/strain", step, stations) + curvature @ (place[1], -place[0])
        rows = model.extremes(stations, material)
        stress, least = (model.history(f"extremes/{name}", step, rows, 0) for name in ("stress", "strain"))
        return stress + modulus * (strain - least)


def _places(model: Model, member: Member, statics: Statics, extra: list[float]) -> tuple[Ints, Array, Ints]:
    """Where to check: each element's ends, its integration points and its peak of moment, with the nearest section."""
    peaks, found = statics.peaks(), []
    for k, element in enumerate(member.elements.tolist()):
        stations, (start, end) = model.rows("stations", element), member.starts[k : k + 2]
        at = start + model["stations/x"][stations]
        wanted = [start, end, *at, *(x for own, x in peaks if own == k), *(x for x in extra if start < x < end)]
        for x in np.unique(np.round(np.clip(wanted, start, end), 6)):
            found.append((k, x, stations[np.argmin(np.abs(at - x))]))
    elements, xs, stations = np.array(found).T
    return elements.astype(int), xs, stations.astype(int)
