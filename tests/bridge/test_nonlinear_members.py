"""Sliding tendons and slender piers in the fibre model, against closed forms."""

import math

import numpy as np
import pytest
from bridges import BEAM, bay_at, changed, history_of, model_of
from pytest import approx

from opsbridge._analysis.fibre_frame import FibreState, Leg
from opsbridge._analysis.fibres import zone_fibres
from opsbridge._analysis.slipping import sliding_tendons
from opsbridge._analysis.stepping import Path, Stepper
from opsbridge.materials.law import Polyline
from opsbridge.models.bridge.loading import Loading, stage_weight
from opsbridge.models.bridge.structure import MZ, M, N

pytestmark = pytest.mark.opensees

L, A, I, W, E = 10_000, 300 * 600, 300 * 600**3 / 12, 300 * 600 * 25e-6, 30_000
TENDON = {"name": "T", "material": "strand", "jack": 1000, "friction": 0, "wobble": 0, "anchor_set": 0}


def elastic(component):
    return Polyline.through([(strain, strain * component.material.modulus) for strain in (-1, 1)])


def loaded(model, *targets):
    """The outcome and last step of each leg of the first stage, on elastic laws. Each leg builds the model anew."""
    history, path, state = history_of(model), Path(model), FibreState.unloaded(model)
    before, found = [state.strain], []
    fibres = [group for zone in model.zones for group in zone_fibres(model, zone, elastic, history, 0, before, False)]
    tendons = tuple(sliding_tendons(model, [elastic] * len(model.zones), history, 0, before))
    for target in targets:
        outcome = Stepper(path, Leg("test", 0, fibres, target, True, tendons), state).run(1.0)
        state = path.steps[-1].state
        found.append((outcome, path.steps[-1]))
    return found


def stress_rise(model, times):
    """By segment, as the load grows from the beam's weight to so many times more."""
    weight = stage_weight(model, 0)
    (_, before), (_, after) = loaded(model, weight, weight * (1 + times))
    return 200_000 * (after.state.tendon_strain - before.state.tendon_strain)[:, 0], after.state


def test_an_unbonded_tendon_gains_two_thirds_of_the_bonded_peak_all_along():
    """The first paper's equations (1) to (8): n·M·y/I where it is bonded, and its mean along the span where not."""
    tendon = {**TENDON, "bond": "unbonded", "area": 10, "points": [[0, 100], [L, 100]]}
    rise, _ = stress_rise(model_of(changed(BEAM, tendons=[tendon])), 2)
    assert rise == approx(2 / 3 * 200 / 30 * 2 * W * L**2 / 8 * 200 / I, rel=3e-3)


def test_a_draped_tendon_keeps_its_friction_and_the_section_forces_stay_those_of_statics():
    """Least work for a parabola of drape e: ΔP = (8/15·e·M/EI) / (1/(Ep·Ap) + 1/EA + 8/15·e²/EI)."""
    prestress = changed(TENDON, name=None, bond="unbonded", friction=0.2, wobble=5e-6)
    prestress["tendons"] = [{"area": 1000, "z_end": 300, "z_mid": 100}]
    model = model_of(changed(BEAM, girders__prestress=prestress))
    rise, state = stress_rise(model, 2)
    flexibility = 1 / (200_000 * 1000) + 1 / (E * A) + 8 / 15 * 200**2 / (E * I)
    assert rise.mean() == approx(8 / 15 * 200 * 2 * W * L**2 / 8 / (E * I) / flexibility / 1000, rel=0.01)
    stress, x = 200_000 * state.tendon_strain[:, 0], model.grid.ends
    assert stress[0] - stress[-1] == approx(1000 * -math.expm1(-(0.2 * 0.16 + 5e-6 * L) * 39 / 40), rel=0.01)
    assert state.forces[..., M] == approx(3 * W * x * (L - x) / 2, abs=1e-3 * W * L**2)
    assert np.abs(state.forces[..., N]).max() < 1e-3 * 1e6


@pytest.mark.parametrize("bond", ["external", "unbonded"])
def test_an_external_tendon_with_no_deviator_stays_straight_and_makes_a_beam_column(bond):
    """Timoshenko: M = q/k²·(sec(kL/2) - 1), with k² = P/EI. A tendon in a duct follows the beam, and adds nothing."""
    tendon = {**TENDON, "bond": bond, "area": 4000, "points": [[0, 300], [L, 300]]}
    model = model_of(changed(BEAM, tendons=[tendon]))
    ((_, step),) = loaded(model, stage_weight(model, 0))
    at, k = (bay_at(model, L / 2), 0, M), math.sqrt(4e6 / (E * I))
    in_concrete = W / k**2 * (1 / math.cos(k * L / 2) - 1) if bond == "external" else W * L**2 / 8
    assert (step.state.forces - step.state.pulls)[at] == approx(in_concrete, rel=3e-3)
    assert step.state.forces[at] == approx(W * L**2 / 8, rel=1e-3)


HEIGHT, WIDE, THIN = 12_000, 800, 500
EI = {M: E * WIDE * THIN**3 / 12, MZ: E * THIN * WIDE**3 / 12}
EULER = math.pi**2 * EI[M] / (2 * HEIGHT) ** 2


def free_column():
    """Under a bearing that slides both ways, and a beam that hardly resists twisting."""
    pier = {"bearing": "free", "pier": {"section": "column", "height": HEIGHT}}
    tables = changed(
        BEAM,
        sections__column={"parts": [{"material": "c", "b": WIDE, "h": THIN}]},
        layout={"spans": [L, L], "continuous": True},
        sections__beam={"parts": [{"material": "c", "b": 100, "h": 100}]},
        supports=[{}, pier, {}],
        analysis__torsion=0.01,
        analysis__element_length=5000,
    )
    model = model_of(tables)
    column = model.zones[-1].elements

    def on_top(*forces):
        load = Loading.none(model.structure)
        load.nodal[model.structure.beam_nodes[column[-1], 1], :3] = forces
        return load

    return model, column[0], on_top


def test_a_column_sways_both_ways_as_the_closed_form_says_and_keeps_its_sway_between_stages():
    """A cantilever under P and H has the moment H·tan(kh)/k at its foot, and the face away from H stretches."""
    model, foot, on_top = free_column()
    P, along, across = 0.4 * EULER, 20e3, 30e3
    *_, (_, step) = loaded(model, on_top(along, across, -P / 2), on_top(along, across, -P))
    up, sideways = model.structure.axes[foot, [2, 1]] @ (along, across, 0)
    for force, plane, H in ((M, 1, up), (MZ, 2, -sideways)):
        k = math.sqrt(P / EI[force])
        assert step.state.forces[foot, 0, force] == approx(H * math.tan(k * HEIGHT) / k, rel=0.01)
        assert step.state.strain[foot, 0, plane] == approx(H * math.tan(k * HEIGHT) / k / EI[force], rel=0.02)


def test_a_straight_column_buckles_at_eulers_load():
    model, _, on_top = free_column()
    ((outcome, step),) = loaded(model, on_top(0, 0, -3 * EULER))
    assert (outcome, step.limit) == ("limit", "buckling")
    assert step.weight == approx(EULER, rel=0.02)
    assert model.structure.beams[step.element].member == "S2 column"
