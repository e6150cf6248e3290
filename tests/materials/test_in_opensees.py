"""Each material inside OpenSees, against its law and against cyclic rules that are worked out here."""

import subprocess
import sys

import numpy as np
import pytest

import opsbridge
from opsbridge._register import registered_material
from opsbridge.materials import Concrete

pytestmark = [pytest.mark.opensees, pytest.mark.filterwarnings("ignore:uniaxialMaterial")]

# MPa and mm in one unit of each system, from the definitions of the pound and the inch.
SYSTEMS = {"N-mm": (1.0, 1.0), "kN-m": (1e-3, 1e3), "N-m": (1e-6, 1e3), "kip-in": (6.894757293, 25.4)}
STRESSES = {"fck", "fcm", "Ecm", "fctk_el", "fctm_el", "fctfk", "fctfm", "fc", "Ec", "E", "fpu", "prestress", "fyh"}
LENGTHS = {"Lf", "H_prism", "depth", "length", "thickness", "diameter", "ply", "hoop_diameter", "spacing", "b", "h"}
LENGTHS |= {"corner_radius"}
JACKET = {"fc": 35, "Ec": 28000, "diameter": 300, "E": 230000, "thickness": 1.0, "hoop_strain": 0.009}
HOOPS = {"fc": 30, "diameter": 500, "hoop_diameter": 12, "spacing": 100, "fyh": 400}
SHEET = {"fibre": "carbon", "E": 230000, "rupture_strain": 0.015, "ply": 0.167}
CASES = [
    ("UHPC", {"law": "uls", "depth": 450}),
    ("UHPC", {"law": "sls", "depth": 450}),
    ("UHPC", {"law": "mean", "depth": 450, "length": 50}),
    ("UHPC", {"law": "uls", "depth": 1500, "nonlinear": True}),
    ("UHPC", {"law": "uls", "thickness": 30}),
    ("UHPC", {"law": "mean", "K": 1.0, "strain_limit": 0.004}),
    ("UHPC", {"model": "aashto", "strain_limit": 0.004}),
    ("Concrete", {"fc": 40}),
    ("Concrete", {"fc": 40, "law": "sls"}),
    ("Concrete", {"fc": 90, "law": "mean", "length": 100}),
    ("FRPConfined", {"model": "teng2009", **JACKET}),
    ("FRPConfined", {**JACKET, "thickness": 0.08}),
    ("FRPConfined", {**JACKET, "model": "lam-teng2003", "diameter": None, "b": 300, "h": 400, "corner_radius": 30}),
    ("Mander", HOOPS),
    ("Rebar", {"grade": "CB400-V", "law": "mean"}),
    ("Rebar", {"grade": "CB500-V", "gamma_s": 1.15}),
    ("Strand", {"fpu": 1860}),
    ("Strand", {"fpu": 1035, "form": "deformed-bar"}),
    ("BondedFRP", SHEET),
]


def in_units(keys, units):
    stress, length = SYSTEMS[units]
    return {k: v / stress if k in STRESSES else v / length if v and k in LENGTHS else v for k, v in keys.items()}


def history(*turns, steps=60):
    return np.concatenate([np.linspace(a, b, steps + 1)[1:] for a, b in zip((0, *turns), turns, strict=False)])


@pytest.mark.parametrize("units", SYSTEMS)
@pytest.mark.parametrize(("name", "keys"), CASES)
def test_follows_its_law_within_half_a_percent_and_then_fails(ops, drive, u160, name, keys, units):
    keys = {**u160, **keys} if name == "UHPC" else keys
    ops.uniaxialMaterial(name, 1, **keys)
    law = registered_material(1).law
    opsbridge.register(units=units)
    ops.uniaxialMaterial(name, 2, **in_units(keys, units))
    peak = np.abs(law.polyline().stresses).max()
    for sign, limit in zip((-1, 1), law.ultimate, strict=True):
        strains = np.geomspace(1e-3, 0.9999, 300) * (limit if np.isfinite(limit) else sign * 0.03)
        assert drive(2, strains) * SYSTEMS[units][0] == pytest.approx(law.stress(strains), rel=5e-3, abs=2e-5 * peak)
        if np.isfinite(limit):
            after = drive(2, [0.99 * limit, 1.001 * limit, 0.9 * limit, limit]) * SYSTEMS[units][0]
            assert np.abs(after[1:]).max() < 1e-6 * peak < abs(after[0])


@pytest.mark.parametrize(("name", "keys"), CASES)
def test_tangent_is_the_slope_of_the_stress(ops, drive, u160, name, keys):
    ops.uniaxialMaterial(name, 1, **({**u160, **keys} if name == "UHPC" else keys))
    modulus = registered_material(1).spec.modulus
    for end in (-0.00111, 0.00333, -0.00222):
        for path in ([end / 2, end, end * (1 + 1e-6)], [end / 2, end, 0.97 * end, 0.97 * end * (1 - 1e-6)]):
            slope = np.diff(drive(1, path))[-1] / np.diff(path)[-1]
            assert drive(1, path, "getTangent")[-1] == pytest.approx(slope, rel=1e-3, abs=1e-6 * modulus)


@pytest.mark.parametrize(("name", "keys"), [case for case in CASES if case[0] in ("UHPC", "Concrete")])
def test_concrete_unloads_elastically_and_cracks_close_before_it_pushes(ops, drive, u160, name, keys):
    ops.uniaxialMaterial(name, 1, **({**u160, **keys} if name == "UHPC" else keys))
    law = registered_material(1).law
    line, modulus, crushing = law.polyline(), law.tangent(0.0), -law.ultimate[0]
    random = np.random.default_rng(1)
    for steps in (1, 7):  # coarse steps jump across the gap
        turns = random.uniform(-1, 1, 60) * np.linspace(0.02, 1, 60) ** 2
        strains = history(*np.where(turns < 0, 0.99 * crushing * turns, 0.015 * turns), steps=steps)
        farthest = np.where(strains > 0, np.maximum.accumulate(strains), np.minimum.accumulate(strains))
        back = line.stress(farthest) + modulus * (strains - farthest)
        expected = np.where(strains > 0, np.maximum(back, 0), np.minimum(back, 0))
        assert drive(1, strains) == pytest.approx(expected, abs=2e-3)


def test_strand_starts_at_its_prestress_and_returns_to_the_power_formula(ops, drive):
    ops.uniaxialMaterial("Strand", 3, fpu=1860, prestress=1200)
    strand = registered_material(3)
    assert drive(3, [0.0])[0] == pytest.approx(1200, rel=1e-5)
    assert drive(3, [-0.001])[0] == pytest.approx(1200 - 197, rel=1e-3)
    strains = history(-0.001, 0.028)
    reloaded = strains > 0
    expected = strand.law.stress(strains + strand.prestrain)
    stresses = drive(3, strains)
    assert stresses[reloaded] == pytest.approx(expected[reloaded], rel=2e-3)
    assert stresses.max() == pytest.approx(1860)
    assert drive(3, [0.02, 0.017]) @ [1, -1] == pytest.approx(197_000 * 0.003, rel=3e-3)
    assert drive(3, [0.02, 0.0351 - strand.prestrain, 0.01])[1:] == pytest.approx(0)


def test_strand_relaxes_and_gains_its_prestress_over_sixty_diameters(ops, drive):
    ops.uniaxialMaterial("Strand", 1, fpu=1860, prestress=1395, relaxed_for=1000 / 24)
    assert drive(1, [0.0])[0] == pytest.approx(1395 * (1 - 3 / 45 * (1395 / 1674 - 0.55)), rel=1e-4)
    # (187) with κ = 2: 2 (0.15·1860 − 0.097·1200) 15 = 4878 mm, so (189) is halfway at 2889 mm.
    cases = [(500, 0, 0), (1450, 600, 600), (1000 + 2889, 1200, 1530), (7000, 1200, 1860)]
    for tag, (from_end, start, most) in enumerate(cases, 2):
        ops.uniaxialMaterial("Strand", tag, fpu=1860, prestress=1200, diameter=15, debond=1000, from_end=from_end)
        assert drive(tag, [0.0, 0.025]) == pytest.approx([start, most], rel=1e-4, abs=1e-6)


def test_bars_harden_kinematically(ops, drive):
    ops.uniaxialMaterial("Rebar", 1, grade="CB400-V", law="mean")
    slope = (570 - 400) / (0.08 - 0.002)
    top = 400 + slope * 0.018
    assert drive(1, [0.02, 0.017, 0.016, -0.02]) == pytest.approx([top, top - 600, top - 800, -top])
    ops.uniaxialMaterial("Rebar", 2, grade="CB400-V", law="mean", bauschinger=True)
    rounded = drive(2, [0.02, 0.016])
    assert rounded[0] == pytest.approx(top, rel=1e-3)
    assert top - 800 + 50 < rounded[1] < 0


@pytest.mark.parametrize("units", SYSTEMS)
def test_frp_confined_cycles_as_lam_and_teng_in_every_unit(ops, drive, units):
    """Their (25) and (27): from 0.008 the set is (0.87 − 0.004·40) 0.008 − 0.0016, and 92 % of the stress returns."""
    opsbridge.register(units=units)
    keys = {"fc": 40, "diameter": 152, "E": 240000, "thickness": 0.334, "hoop_strain": 0.01}
    ops.uniaxialMaterial("FRPConfined", 1, **in_units(keys, units))
    stresses = drive(1, history(-0.008, -0.00409, -0.00407, 0.001, -0.008, -0.016))[59::60] * SYSTEMS[units][0]
    assert stresses[[0, 2, 3, 4, 5]] == pytest.approx([-54.738, 0, 0, -50.359, -69.475], abs=2e-3)
    assert -0.1 < stresses[1] < 0


def test_mander_unloads_to_the_set_of_karsan_and_jirsa(ops, drive):
    ops.uniaxialMaterial("Mander", 1, **HOOPS)
    fcc, ecc = registered_material(1).spec.peak
    permanent = (0.145 + 0.13) * ecc
    assert drive(1, history(-ecc, -(ecc + permanent) / 2, 0.001))[59::60] == pytest.approx([-fcc, -fcc / 2, 0])


def test_bonded_frp_joins_at_the_strain_of_bonding_and_debonds(ops, drive):
    ops.uniaxialMaterial("BondedFRP", 1, strain_at_bonding=0.001, **SHEET)
    assert drive(1, [0.0, 0.001, 0.003, 0.0005, 0.0059, 0.0061, 0.003]) == pytest.approx([0, 0, 460, 0, 1127, 0, 0])
    ops.uniaxialMaterial("BondedFRP", 2, law="mean", **SHEET)
    assert drive(2, [0.0149, 0.0151]) == pytest.approx([3427, 0])


def _bar(ops, tag, spring=0.0):
    """A unit bar, so that its displacement is its strain."""
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 1.0)
    ops.fix(1, 1)
    ops.element("Truss", 1, 1, 2, 1.0, tag)
    if spring:
        ops.uniaxialMaterial("Elastic", 99, spring)
        ops.element("Truss", 2, 1, 2, 1.0, 99)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormUnbalance", 1e-8, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")


def test_a_broken_material_still_reports_its_true_strain(ops):
    ops.uniaxialMaterial("Rebar", 1, fy=400)
    _bar(ops, 1, spring=10_000.0)
    ops.load(2, 2000.0)
    assert ops.analyze(1) == 0
    assert ops.eleResponse(1, "material", "strain") == pytest.approx([0.2])


@pytest.mark.parametrize(("ours", "survives"), [(True, True), (False, False)])
def test_an_overshooting_iteration_does_not_break_the_jacket(ops, ours, survives):
    """A stiffening spring makes Newton's first trial pass the rupture strain, and its answer come well before it."""
    if ours:
        ops.uniaxialMaterial("FRPConfined", 1, **JACKET)
    else:
        ops.uniaxialMaterial(
            "FRPConfinedConcrete02", 1, -35.0, 28000.0, -0.002, "-Ultimate", -70.0, -0.016, 0.0, 1.0, 1
        )
    _bar(ops, 1)
    ops.uniaxialMaterial("ElasticMultiLinear", 2, "-strain", -1.0, -0.005, 1.0, "-stress", -1e6, -0.005, 1.0)
    ops.element("Truss", 2, 1, 2, 1.0, 2)
    ops.load(2, -1000.0)
    assert ops.analyze(1) == 0
    assert (ops.eleResponse(1, "axialForce")[0] < -35) == survives


@pytest.mark.parametrize("units", ["N-mm", "N-m"])
def test_concrete_creeps_and_shrinks_as_the_standard_says(ops, units):
    stress, length = SYSTEMS[units]
    opsbridge.register(units=units)
    ops.uniaxialMaterial("Concrete", 1, law="sls", fc=40 / stress, age=10, humidity=75, volume_to_surface=70 / length)
    _bar(ops, 1)
    ops.test("NormUnbalance", 1e-8 / stress, 30)
    ops.load(2, -10 / stress)
    ops.setCreep(1)
    concrete = Concrete(fc=40)
    assert ops.analyze(1) == 0
    for day in (1.0, 10.0, 30.0, 100.0, 10_000.0):
        ops.setTime(day)
        assert ops.analyze(1) == 0
        expected = 10 / concrete.Ec * (1 + concrete.creep(10 + day, 10, 75, 70)) + concrete.shrinkage(10 + day, 75, 70)
        assert -ops.nodeDisp(2, 1) == pytest.approx(expected, rel=1e-3)
    ops.setCreep(0)


def _cube(ops, element):
    """A unit cube or square, free to contract, whose far face in x moves as one. Gives the held nodes."""
    corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]
    if element == "brick":
        ops.model("basic", "-ndm", 3, "-ndf", 3)
        points = [(x, y, z) for z in (0.0, 1.0) for x, y in corners]
    else:
        ops.model("basic", "-ndm", *((2, "-ndf", 2) if element == "quad" else (3, "-ndf", 6)))
        points = corners if element == "quad" else [(x, y, 0.0) for x, y in corners]
    for node, point in enumerate(points, 1):
        ops.node(node, *point)
        ops.fix(node, *(int(x == 0) for x in point), *([1, 1, 1] if element == "shell" else []))
    if element == "brick":
        ops.element("stdBrick", 1, *range(1, 9), 1)
    elif element == "quad":
        ops.element("quad", 1, 1, 2, 3, 4, 1.0, "PlaneStress", 1)
    else:
        ops.section("LayeredShell", 1, 4, *[1, 0.25] * 4)
        ops.element("ShellMITC4", 1, 1, 2, 3, 4, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, point in enumerate(points, 1):
        if point[0]:
            ops.sp(node, 1, 1.0)
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.constraints("Lagrange")
    ops.test("NormDispIncr", 1e-10, 50)
    ops.algorithm("KrylovNewton")
    return [node for node, point in enumerate(points, 1) if not point[0]]


@pytest.mark.parametrize("element", ["brick", "quad", "shell"])
@pytest.mark.parametrize(("variant", "units"), [("uls", "N-mm"), ("mean", "kN-m")])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_solid_form_follows_the_law_in_uniaxial_stress(ops, u160, element, variant, units, sign):
    opsbridge.register(units=units)
    ops.nDMaterial("UHPC", 1, law=variant, **in_units({"depth": 450, **u160}, units))
    law, held = registered_material(1, "nDMaterial").law, _cube(ops, element)
    step = (0.01 if sign > 0 else 0.99 * law.ultimate[0]) / 80
    ops.integrator("LoadControl", step)
    ops.analysis("Static")
    for k in range(1, 81):
        assert ops.analyze(1) == 0
        ops.reactions()
        stress = -sum(ops.nodeReaction(node, 1) for node in held) * SYSTEMS[units][0]
        assert stress == pytest.approx(law.stress(k * step), rel=5e-3)


def test_a_flat_second_segment_is_what_ends_the_process_on_3_7_1(ops):
    """The trap that `concrete_like` steps round. Its UHPC design law, tested above, has such a plateau."""
    envelope = "'-posEnv', 5., 1e-4, 5., 1e-3, 1., 1e-2, '-negEnv', -90., -2e-3, -90., -3e-3, -1., -4e-3"
    script = f"import opsbridge, openseespy.opensees as o; o.uniaxialMaterial('HystereticSM', 1, {envelope}); print(1)"
    survived = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "1"
    assert survived != ops.version().startswith("3.7")


def test_frp_added_as_a_new_element_starts_unstrained(ops):
    ops.uniaxialMaterial("Elastic", 1, 100_000.0)
    _bar(ops, 1)
    ops.load(2, 200.0)
    assert ops.analyze(1) == 0
    ops.uniaxialMaterial("BondedFRP", 2, **SHEET)
    ops.element("Truss", 2, 1, 2, 1.0, 2)
    ops.load(2, 330.0)
    assert ops.analyze(1) == 0
    stiffness = 230_000 / 1.002  # it is born on the stretched bar
    assert ops.eleResponse(2, "axialForce") == pytest.approx([330 * stiffness / (stiffness + 100_000)])
