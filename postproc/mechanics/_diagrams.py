"""Moment-curvature and interaction diagrams, each of a section of one row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from opsbridge.materials.law import Array
from opsbridge.models.section import Section

from ._components import Laws, Pivot
from ._model import Model
from ._nonlinear import direction, largest_force
from ._state import State


@dataclass(frozen=True)
class Curve:
    """`states` has a row for each point. `events` gives the row of cracking, yield, the peak and the `limit`."""

    states: State
    events: dict[str, int]
    limit: str

    @property
    def curvature(self) -> Array:
        return self.states.plane[:, 1]

    @property
    def moment(self) -> Array:
        return self.states.M


@dataclass(frozen=True)
class Interaction:
    """Both capacities at each N, from the largest compression to the largest tension."""

    N: Array
    sagging: State
    hogging: State


def _single(section: Section, laws: Laws, displace: bool, pivots: Sequence[Pivot]) -> Model:
    model = Model(section, laws, displace, pivots)
    if model.rows != 1:
        raise ValueError(f"a diagram is of one row, and this section has {model.rows}; choose one with `section.take`")
    return model


def moment_curvature(
    section: Section,
    laws: Laws,
    N: float = 0.0,
    sign: float = 1,
    *,
    points: int = 60,
    curvatures: ArrayLike | None = None,
    displace: bool = False,
    pivots: Sequence[Pivot] = (),
    restrained: bool = False,
) -> Curve:
    """The curve at constant N from zero curvature to the first ultimate limit, with a point at each event.

    Given `curvatures` (magnitudes, 1/mm) replace the `points`; those beyond the limit are left out.
    If N cannot be carried, the curve is one row of NaN whose `failure` says so.
    """
    model, cos, across = _single(section, laws, displace, pivots), direction(sign), None if restrained else 0.0
    end = model.follow(N, cos, across=across)
    if not end.converged[0]:
        return Curve(end, {}, "")
    marks = {}
    for name in dict.fromkeys(limit.name for limit, _ in model.limits if not limit.ultimate):
        event = model.follow(N, cos, across=across, event=name)
        if event.limit[0] == name or event.beyond_axial[0]:  # N alone may already have caused it
            marks[name] = abs(event.plane[0, 1]) if event.converged[0] else 0.0
    if model.softens and (top := model.follow(N, cos, across=across, peak=True)).limit[0] == "peak":
        marks["peak"] = abs(top.plane[0, 1])
    last = marks[end.limit[0]] = abs(end.plane[0, 1])
    if curvatures is None:  # closer at first, where the curve bends most
        curvatures = last * np.linspace(0, 1, points) ** (4 if end.limit[0] == "no limit" else 2)
    wanted = np.unique(np.append(np.abs(curvatures), list(marks.values())))
    wanted = wanted[wanted <= last]
    states = model.follow(N, cos, across=across, until=np.where(wanted < last, wanted, np.inf))
    events = {
        name: int(np.searchsorted(wanted, min(marks[name], last))) for name in sorted(marks, key=marks.__getitem__)
    }
    return Curve(states, events, end.limit[0])


def interaction(
    section: Section,
    laws: Laws,
    *,
    points: int = 61,
    peak: bool = False,
    displace: bool = False,
    pivots: Sequence[Pivot] = (),
    restrained: bool = False,
) -> Interaction:
    """The N-M diagram: `capacity` in both directions at evenly spaced axial forces, and at zero."""
    model, across = _single(section, laws, displace, pivots), None if restrained else 0.0
    least, greatest = largest_force(model, [-1, 1]).N * (1 - 1e-7)  # just inside, where the plane is still unique
    N = np.unique(np.append(np.linspace(least, greatest, points), 0.0))
    return Interaction(N, *(model.follow(N, cos, across=across, peak=peak) for cos in (1.0, -1.0)))
