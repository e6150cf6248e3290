"""From the steps of a nonlinear run to what is stored of it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.loading import Loading
from opsbridge.models.bridge.model import Model
from opsbridge.postproc.bridge.governing import Governing
from opsbridge.postproc.bridge.push import Push

from .elastic import ElasticFrame
from .events import first_events
from .fibre_frame import FibreState, Leg
from .job import Job
from .overshoot import overshoot
from .stepping import Outcome, Path, Step, Stepper


@dataclass(eq=False)
class Course:
    """A path, with the legs that it went through: each with its first step, and the state that it started from."""

    path: Path
    legs: list[tuple[Leg, int, FibreState]] = field(default_factory=list)
    outcome: Outcome = "reached"

    def copy(self) -> "Course":
        return Course(self.path.copy(), self.legs.copy(), self.outcome)

    def follow(self, stepper: Stepper, leg: Leg, start: FibreState, *sizes: float) -> None:
        self.legs.append((leg, len(self.path.steps), leg.stretched(start)))
        self.outcome = stepper.run(*sizes)

    def states(self) -> Iterator[tuple[Leg, int, list[FibreState]]]:
        """Each leg, its first step, and its states from its start on."""
        ends = [*(first for _, first, _ in self.legs[1:]), None]
        for (leg, first, start), end in zip(self.legs, ends, strict=True):
            yield leg, first, [start, *(step.state for step in self.path.steps[first:end])]


def record_push(job: Job, course: Course, governing: Governing, whole: Loading) -> Push:
    model, structure = job.model, job.model.structure
    steps = course.path.steps or [Step("", FibreState.unloaded(model), 0.0, np.zeros(len(structure.beams)), "", 0, 0)]
    last, events = steps[-1], first_events(model, course.states())
    built, design = ([first - 1 for _, first, _ in course.legs[len(model.sequence.stages) - 1 :]] + [-1, -1])[:2]
    leg, first, _ = course.legs[-1]
    first, excess = first if built < 0 else built + 1, np.ones(len(steps))
    if course.path.steps[first:]:
        excess[first:] = overshoot(leg.fibres, steps[first:])
    stresses = [_tendon_stress(model, leg, state) for leg, _, states in course.states() for state in states[1:]]
    girders = last.state.displacement[: model.grid.nodes.size]
    return Push(
        governing.condition,
        governing.reason,
        governing.station,
        laws=model.bridge.analysis.laws,
        limit=last.limit if course.outcome == "limit" else "",
        limit_element=last.element,
        limit_x=float(np.interp(last.point, (0, 2), structure.beams[last.element].x)),
        built_step=built,
        design_step=design,
        stage=np.array([step.stage for step in steps], object),
        load_factor=np.array([step.weight for step in steps]) / whole.weight(structure),
        overshoot=excess,
        deflection=np.array([-step.state.displacement[girders[:, 2].argmin(), 2] for step in steps]),
        displacement=np.array([step.state.displacement[:, :3] for step in steps], np.float32),
        forces=np.array([step.state.forces for step in steps]),
        unshed_forces=_unshed(job, steps, built),
        reactions=structure.reactions(np.array([step.state.links[len(structure.strips) :] for step in steps])),
        strain_ratio=np.array([step.ratios for step in steps]),
        tendon_stress=np.array(stresses or [np.zeros(model.tendons.shape)]),
        event=np.array([event.name for event in events], object),
        event_step=np.array([event.step for event in events], float),
        event_element=np.array([event.element for event in events], np.int64),
        event_x=np.array([event.x for event in events], float),
        log=np.array(course.path.log, object),
    )


def _tendon_stress(model: Model, leg: Leg, state: FibreState) -> Array:
    stress = np.zeros(model.tendons.shape)
    for group in (group for group in leg.fibres if group.slot is not None):
        strain = group.strain(state.strain, group.levers).max(axis=(1, 2))
        stress[group.zone.elements, group.slot] = group.law.polyline().stress(strain)
    for tendon in leg.tendons:
        stress[tendon.places] = tendon.law.polyline().stress(state.tendon_strain[tendon.places])
    return stress


def _unshed(job: Job, steps: list[Step], built: int) -> Array:
    """A girder that yields sheds load through a deck that has no limit here. These forces take no credit for that."""
    forces, girders = np.array([step.state.forces for step in steps]), job.model.grid.elements.size
    yielded = next((index for index, step in enumerate(steps) if step.yielding > 1), None)
    if built >= 0 and yielded is not None:
        base, frame = max(yielded - 1, built), ElasticFrame(job.model, job.stiffness)
        for index in range(base + 1, len(steps)):
            added = frame.respond(steps[index].state.load + steps[base].state.load * -1.0)
            forces[index, :girders] = (forces[base] + added.forces)[:girders]
    return forces
