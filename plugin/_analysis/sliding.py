"""Unbonded and external tendons in the linear route. Each changes its stress by its whole length's mean strain."""

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.bridge.loading import Loading

from .elastic import SIMPSON, ElasticFrame, Response


def let_slide(
    frame: ElasticFrame, response: Response, anchored: list[int], areas: Array, levers: Array
) -> tuple[Response, Array]:
    """The response once the `anchored` laid tendons take their part in it, and their change of stress by slot.

    `areas` are (element, slot) and `levers` (element, point, slot, 3).
    """
    model, tendons = frame.model, frame.model.tendons
    change = np.zeros(levers.shape[:3])
    if not anchored:
        return response, change
    places = [(tendons.laid[index].elements, tendons.slots[index]) for index in anchored]
    moduli = [model.bridge.material(tendons.laid[index].line.stressing.material).Ep for index in anchored]

    def stresses(strain: Array) -> Array:
        along = [np.einsum("p,epk,epk->e", SIMPSON, levers[at, :, slot], strain[at]) for at, slot in places]
        lengths = (model.structure.lengths[at] for at, _ in places)
        return np.array(
            [Ep * np.average(e, weights=length) for Ep, e, length in zip(moduli, along, lengths, strict=True)]
        )

    units = []
    for at, slot in places:
        held = np.zeros_like(response.strain)
        held[at] = areas[at, slot, None, None] * levers[at, :, slot]
        units.append(frame.respond(Loading.none(model.structure), held))
    coupling = np.eye(len(units)) - np.array([stresses(unit.strain) for unit in units]).T
    for (at, slot), unit, stress in zip(
        places, units, np.linalg.solve(coupling, stresses(response.strain)), strict=True
    ):
        response, change[at, :, slot] = response.plus(unit, stress), stress
    return response, change
