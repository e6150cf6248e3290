"""The bridge, or one pier of it, with fibre columns that start from their permanent forces. The rest is elastic."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.earthquake_piers import Column, Gauge, ground_axes
from opsbridge.models.bridge.structure import RIGID, RIGID_TURN, UP, N
from opsbridge.postproc.bridge.earthquake_results import Motion, Trace

from .earthquake_column import FibreColumn
from .earthquake_stepping import JACK, Placed, Runner
from .elastic import add_elastic_beams
from .frame import Frame
from .job import Job

_RAMP = 2  # the tag of a time series
_JOINT = np.repeat([RIGID, RIGID_TURN], 3)
_ARM = (1e9, 1e3, 1e3, 1e15, 1e16, 1e16)  # A, E, G, J and both I of a rigid arm


class HingedFrame(Frame):
    """The columns of the gauges' piers are fibres. `alone` leaves out the deck and every other support.

    The elastic members carry only what the earthquake adds. Each column is loaded at its ends with its own permanent
    forces, and its top is offset by what they deform it, so that the rest of the bridge does not take them back.
    """

    def __init__(self, job: Job, gauges: list[Gauge], wrapped: bool, alone: bool) -> None:
        super().__init__(job.model, job.stiffness.phase, job.stiffness.deck_modulus)
        self._job, self._gauges, structure = job, gauges, self.structure
        self._tags = count(len(structure.points) + len(structure.beams) + 10 * len(structure.link_nodes))
        self._columns = {column.member: (column, pier.support) for pier in gauges for column in pier.columns}
        columns = [column for column, _ in self._columns.values()]
        if alone:
            self.beams = np.flatnonzero([beam.support == gauges[0].support for beam in structure.beams])
        inner = np.concatenate([column.nodes[1:-1] for column in columns])
        kept = np.union1d(structure.beam_nodes[self.beams], structure.ground) if alone else self.nodes
        self._keep_only(np.setdiff1d(kept, inner))
        add_elastic_beams(self, job.stiffness, np.setdiff1d(self.beams, np.concatenate([c.elements for c in columns])))
        self.ops.timeSeries("Linear", _RAMP)
        self.ops.pattern("Plain", next(self._tags), _RAMP)
        self._placed = {
            member: self._add_column(column, min(g.shear_span for g in gauges if g.support == support), wrapped)
            for member, (column, support) in self._columns.items()
        }
        assert job.model.bridge.earthquake
        heights = np.array([pier.columns[0].height for pier in gauges])
        self._runner = Runner([*self._placed.values()], self._measure, heights, job.model.bridge.earthquake.max_steps)

    def _keep_only(self, nodes: np.ndarray) -> None:
        staying = np.isin(self.structure.link_nodes[self.links], nodes).all(axis=1)
        for link in self.links[~staying].tolist():
            self.ops.remove("element", len(self.structure.beams) + link + 1)
        for node in np.setdiff1d(self.nodes, nodes).tolist():
            self.ops.remove("node", node + 1)
        self.nodes, self.links = nodes, self.links[staying]

    def _node(self, point: Array) -> int:
        self.ops.node(tag := next(self._tags), *point.tolist())
        return tag

    def _tie(self, first: int, second: int, stiffness: Array, *orientation: str | float) -> None:
        materials = [self.material("Elastic", float(value)) for value in stiffness if value]
        directions = (np.flatnonzero(stiffness) + 1).tolist()
        self.ops.element(
            "zeroLength", next(self._tags), first, second, "-mat", *materials, "-dir", *directions, *orientation
        )

    def _add_column(self, column: Column, shear_span: float, wrapped: bool) -> Placed:
        job, structure, section = self._job, self.structure, column.zone.section
        first, (base, head) = column.elements[0], (column.nodes[[0, -1]] + 1).tolist()
        legs = job.options[section.name]["tcvn11823-5"].cross_legs or 2
        fibres = FibreColumn(section if wrapped else replace(section, frp=()), column.height, shear_span, legs)
        top = self._node(structure.coordinates[head - 1])
        fibres.add(tag := next(self._tags), (base, top), structure.beams[first].up, job.stiffness.torsion[first])
        self._tie(head, top, _JOINT)

        # One element has one axial force, and that of the base is the one that matters.
        forces = job.history.forces[-1].sum(axis=0)
        forces[column.elements[-1], 1, N] = forces[first, 0, N]
        on_top = structure.end_forces(forces)[column.elements[-1], 1]
        on_base = -on_top - np.append(np.zeros(3), np.cross(column.height * UP, on_top[:3]))
        misfit = _JOINT * self._deformation(column, on_top)
        for node, load in ((base, on_base), (top, on_top + misfit), (head, -misfit)):
            self.ops.load(node, *load.tolist())
        return Placed(column.member, tag, fibres)

    def _deformation(self, column: Column, load: Array) -> Array:
        """Of the top of the uncracked column as a cantilever."""
        first, L, stiffness = column.elements[0], column.height, self._job.stiffness
        axes, (EIy, EIz) = self.structure.axes[first], stiffness.centroidal[first]
        (Fx, Fy, Fz), (Mx, My, Mz) = load.reshape(2, 3) @ axes.T
        moved = (Fx / stiffness.beams[first, 0, 0], (Fy * L / 3 + Mz / 2) * L / EIz, (Fz * L / 3 - My / 2) * L / EIy)
        turned = (Mx / stiffness.torsion[first], (My - Fz * L / 2) / EIy, (Mz + Fy * L / 2) / EIz)
        return np.asarray(L * np.array([moved, turned]) @ axes).ravel()

    def _measure(self) -> Array:
        ops, shears = self.ops, {name: self.ops.eleForce(placed.tag)[6:9] for name, placed in self._placed.items()}
        moved = [pier.read(np.array([ops.nodeDisp(node + 1) for node in pier.nodes])) for pier in self._gauges]
        forces = [sum(pier.towards @ shears[column.member] for column in pier.columns) for pier in self._gauges]
        return np.array([moved, forces], float)

    def push(self, path: Array, to_failure: bool) -> Trace:
        """Moves the one gauge along the path, while the deck holds the pier in the other direction."""
        (pier,), ops, jacks = self._gauges, self.ops, []
        axes = ("-orient", *pier.towards.tolist(), *np.cross(UP, pier.towards).tolist())
        for node in pier.nodes:
            point, jack = self.structure.coordinates[node] + pier.arm * UP, node + 1
            if pier.arm:
                jack, tag = self._node(point), next(self._tags)
                ops.geomTransf("Linear", tag, *pier.towards.tolist())
                ops.element("elasticBeamColumn", tag, node + 1, jack, *_ARM, tag)
            ops.fix(ground := self._node(point), *[1] * 6)
            self._tie(ground, jack, np.array([JACK, JACK, 0, 0, RIGID_TURN * pier.built_in, 0]), *axes)
            jacks.append(jack)
        if self._runner.settle():
            ops.pattern("Plain", next(self._tags), _RAMP)
            for jack in jacks:
                ops.load(jack, *(JACK * pier.towards).tolist(), 0.0, 0.0, 0.0)
            self._runner.push(path, to_failure)
        return self._runner.trace()

    def shake(
        self, mass: Array, motion: Motion, periods: Array, damping: float, progress: Callable[[float], None]
    ) -> Trace:
        """Through the motion and two more swings. `periods` are those of the modes that matter most."""
        ops, mass = self.ops, mass.copy()
        for column, _ in self._columns.values():
            share = np.linspace(0, 1, len(column.nodes))
            mass[column.nodes[[0, -1]]] = np.array([1 - share, share]) @ mass[column.nodes]
        if self._runner.settle():
            for node in self.nodes[mass[self.nodes].any(axis=1)].tolist():
                ops.mass(node + 1, *mass[node].tolist())
            slow = 2 * math.pi / periods.max()
            fast = max(2 * math.pi / periods.min(), 5 * slow)
            ops.rayleigh(2 * damping * slow * fast / (slow + fast), 0.0, 0.0, 2 * damping / (slow + fast))
            spacing = float(motion.time[1])
            for axis, values in enumerate((motion.acceleration @ ground_axes(self.model)[:2, :2]).T, 1):
                ops.timeSeries("Path", tag := next(self._tags), "-dt", spacing, "-values", *values.tolist(), 0.0)
                ops.pattern("UniformExcitation", tag, axis, "-accel", tag)
            step = spacing / math.ceil(spacing / max(periods.min() / 20, periods.max() / 100))
            self._runner.shake(step, math.ceil((motion.time[-1] + 2 * periods.max()) / step), progress)
        return self._runner.trace()
