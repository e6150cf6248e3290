"""Peak load and dissipated energy of softening members, on three meshes."""

import numpy as np
import pytest

pytestmark = pytest.mark.opensees

# The service law of the fixture: level to 0.3 mm, 80 % at 1 mm, nothing at Lf/4.
STRENGTH = 8.5 / 1.25
FRACTURE_ENERGY = STRENGTH * (0.3 + 0.9 * 0.7 + 0.4 * 2.5)


def push(ops, node, dof, step, steps):
    """The peak load and the work done, under displacement control."""
    ops.system("BandGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-8, 60)
    ops.algorithm("Newton")
    ops.integrator("DisplacementControl", node, dof, step)
    ops.analysis("Static")
    loads = [0.0]
    for _ in range(steps):
        if ops.analyze(1) != 0:
            ops.algorithm("KrylovNewton")
            assert ops.analyze(1) == 0
            ops.algorithm("Newton")
        loads.append(ops.getTime())
    assert loads[-1] < 0.02 * max(loads)  # broken, so the work has all been dissipated
    return max(loads), np.trapezoid(loads, dx=step)


def tie(ops, count, name, keys, step, steps):
    """120 mm long, with a first element of 1 mm² that is a little weaker than the rest."""
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial(name, 1, length=120 / count, **keys)
    for node in range(count + 1):
        ops.node(node, 120 * node / count)
    for element in range(count):
        ops.element("Truss", element + 1, element, element + 1, 1.1 if element else 1.0, 1)
    ops.fix(0, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(count, 1.0)
    return push(ops, count, 1, step, steps)


def beam(ops, count, keys, regularised):
    """100 × 100 mm on a span of 600 mm, loaded at its middle element."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("UHPC", 1, law="sls", depth=100, length=600 / count if regularised else None, **keys)
    ops.section("Fiber", 1)
    ops.patch("rect", 1, 100, 1, -50, -50, 50, 50)
    ops.geomTransf("Linear", 1)
    ops.beamIntegration("Legendre", 1, 1, 2)
    for node in range(count + 1):
        ops.node(node, 600 * node / count, 0.0)
    for element in range(count):
        ops.element("dispBeamColumn", element + 1, element, element + 1, 1, 1)
    ops.fix(0, 1, 1, 0)
    ops.fix(count, 0, 1, 0)
    middle = count // 2
    ops.equalDOF(middle, middle + 1, 2)  # symmetry, so that both points of that element soften
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(middle, 0.0, 1.0, 0.0)
    return push(ops, middle, 2, 0.05, 700)


@pytest.mark.parametrize("count", [2, 6, 18])
def test_a_uhpc_tie_dissipates_the_area_under_its_crack_law(ops, u160, count):
    assert tie(ops, count, "UHPC", {**u160, "law": "sls"}, 0.001, 3600) == pytest.approx(
        (STRENGTH, FRACTURE_ENERGY), rel=0.002
    )


@pytest.mark.parametrize("count", [2, 6, 18])
def test_a_concrete_tie_dissipates_the_fracture_energy_of_the_model_code(ops, count):
    found = tie(ops, count, "Concrete", {"fc": 36, "law": "mean", "fctm": 2.0, "Ec": 30_000}, 0.0001, 3600)
    assert found == pytest.approx((2.0, 0.073 * 36**0.18), rel=0.002)


def test_a_uhpc_beam_does_not_depend_on_its_mesh(ops, u160):
    peaks, energies = np.transpose([beam(ops, count, u160, regularised=True) for count in (9, 15, 21)])
    _, unregularised = np.transpose([beam(ops, count, u160, regularised=False) for count in (9, 21)])
    assert peaks.max() / peaks.min() < 1.03
    assert energies == pytest.approx(100 * 100 * FRACTURE_ENERGY, rel=0.05)
    assert unregularised[0] > 2 * unregularised[1]
