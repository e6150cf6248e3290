"""The first time that each member reaches each named limit of its laws."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from opsbridge.models.bridge.model import Model

from .fibre_frame import FibreState, Leg

_REACHED = 1 - 1e-6


@dataclass(frozen=True)
class Event:
    step: float  # between two steps; -1 is the unloaded bridge
    name: str
    element: int
    x: float


def first_events(model: Model, legs: Iterable[tuple[Leg, int, list[FibreState]]]) -> list[Event]:
    """In their order. Each leg comes with the index of its first step, and its states from its start on."""
    beams, found = model.structure.beams, dict[tuple[str, str], tuple[float, float, Event]]()
    for leg, first, states in legs:
        for watched in zip(*(leg.watched(state) for state in states), strict=True):
            law, elements = watched[0][:2]
            strains = np.array([strain for *_, strain in watched])
            for limit in law.limits:
                ratios = (strains / limit.strain).max(axis=3)
                for at, point in np.argwhere(ratios[1:].max(axis=0, initial=0) >= _REACHED).tolist():
                    path, beam = ratios[:, at, point].tolist(), beams[elements[at]]
                    after = next(k for k, ratio in enumerate(path) if k and ratio >= _REACHED)
                    below, above = path[after - 1 : after + 1]
                    share = min((1 - below) / (above - below), 1.0) if below < _REACHED else 1.0
                    rank, key = (first + after - 2 + share, -above), (beam.member, limit.name)
                    if key not in found or rank < found[key][:2]:
                        x = beam.x[0] + (beam.x[1] - beam.x[0]) * point / 2
                        found[key] = (*rank, Event(rank[0], limit.name, int(elements[at]), x))
    return [event for *_, event in sorted(found.values(), key=lambda entry: entry[:2])]
