"""Each tendon's losses along it, from the time steps, beside the refined estimate of TCVN 11823-5 9.5.4."""

import numpy as np

from opsbridge.materials.errors import InputError
from opsbridge.materials.law import Array
from opsbridge.models.bridge.actions import CASES
from opsbridge.models.bridge.grid import Indices
from opsbridge.models.bridge.structure import M
from opsbridge.models.bridge.tendons import LaidTendon
from opsbridge.postproc.assessment import Chart, Table
from opsbridge.postproc.codes.tcvn11823_5.losses import Girder, elastic_shortening, refined_losses

from .exhibits import most_loaded, where_is
from .findings import Findings
from .results import BridgeResults
from .stations import Stations

_MOST_CHARTS = 6
_SAMPLES = 9  # stations at which the estimate is made, along a tendon
_MOMENTS = ("After transfer", "In service", "End of life")
_NOTE = (
    "Under permanent loads. The estimate is that of 9.5.2.3 and 9.5.4 for the tendons as a group, with the elastic gain"
    " from later loads; it is made for bonded tendons in ordinary concrete that are all stressed in the first stage."
)


def loss_findings(results: BridgeResults) -> Findings:
    """Of the most loaded girder, and of one span where the spans repeat their tendons."""
    model, element = results.model, most_loaded(results)[0]
    girder, chosen = model.grid.elements[element // model.grid.shape[1]], {}
    for tendon, slots in zip(model.tendons.laid, model.tendons.slots, strict=True):
        if tendon.elements[0] in girder and (tendon.line.order not in chosen or element in tendon.elements):
            chosen[tendon.line.order] = tendon, slots
    estimates: dict[int, float] = {}
    rows: list[tuple[str | float, ...]] = []
    charts = []
    for tendon, slots in chosen.values():
        line, middle, stresses = tendon.line, len(slots) // 2, _stresses(results, tendon, slots)
        name = str(line.order) if line.name == "prestress" else line.name
        samples = np.unique(np.append(np.linspace(0, len(slots) - 1, _SAMPLES).astype(int), middle))
        for at in tendon.elements[samples].tolist():
            if at not in estimates:
                estimates[at] = _estimated_loss(results, at)
        estimate = tendon.stress[samples, 0] - [estimates[at] for at in tendon.elements[samples].tolist()]
        final = float(estimate[samples == middle][0])
        values = (
            line.stressing.jack,
            *(stress[middle, 0] for stress in stresses.values()),
            "" if np.isnan(final) else final,
        )
        rows.append((name, where_is(results, tendon.elements[middle], 0), *values))
        x = np.array([model.structure.beams[at].x for at in tendon.elements]) / 1e3
        curves = {label: (x.ravel(), stress[:, ::2].ravel()) for label, stress in stresses.items()}
        curves |= {"Estimate": (x[samples, 0], estimate)} if np.isfinite(estimate).any() else {}
        charts.append(Chart(f"Tendon stress: {name}", "x (m)", "Stress (MPa)", curves))
    header = ("Tendon", "Where", "At the jack", "After friction and set", *_MOMENTS, "Estimate")
    shown = charts[:: -(-len(charts) // _MOST_CHARTS) or 1]
    return Findings(tables=[Table("Tendon stress (MPa)", header, rows, _NOTE)] * bool(rows), charts=shown)


def _stresses(results: BridgeResults, tendon: LaidTendon, slots: Indices) -> dict[str, Array]:
    sequence, history = results.model.sequence, results.history
    stages = (sequence.stressing(tendon.line, tendon.elements), sequence.opening, len(sequence.stages) - 1)
    later = (history.tendon_stress[history.step_of(stage)][tendon.elements, :, slots] for stage in stages)
    return {"After friction and set": tendon.stress, **dict(zip(_MOMENTS, later, strict=True))}


def _estimated_loss(results: BridgeResults, element: int) -> float:
    """From just after friction and set to the end of life, at the element's start. NaN where 9.5.4 does not apply."""
    model, zone = results.model, results.model.zone_of[element]
    if any(zone.stressed) or not all(tendon.bonded for tendon in zone.section.tendons):
        return np.nan
    stations, row, last = (
        Stations(results, zone),
        2 * int(np.searchsorted(zone.elements, element)),
        len(model.sequence.stages) - 1,
    )
    section = stations.section(last).take(np.array([row]))
    try:
        girder = Girder.of(section)
    except InputError:
        return np.nan
    decked = zone.pours[-1].joins // 2 or model.sequence.opening
    cases = [CASES.index("DC"), CASES.index("DW")]
    own, wet, whole = (stations.by_case(stage)[cases, row, M].sum() for stage in (0, decked, last))
    areas = [float(tendon.area) for tendon in section.tendons]
    seated = np.average(model.tendons.of("stress")[element, 0, : len(areas)], weights=areas)
    transfer, deck, final = (model.sequence.stages[stage].day - zone.pours[0].cast for stage in (0, decked, last))
    shortening = float(elastic_shortening(girder, seated, own).value)
    ages = {"transfer": transfer, "deck": deck, "final": final}
    losses = refined_losses(
        girder, seated - shortening, own, wet - own, whole - wet, humidity=model.bridge.humidity, **ages
    )
    return shortening + float(np.squeeze(losses.total.value - losses.elastic_gain.value))
