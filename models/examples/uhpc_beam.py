"""A pretensioned UHPC beam: the strands are released, then a load at midspan pushes it past its peak.

Run it with Python, or record it with `opsbridge exec uhpc_beam.py --out DIR`. Units are N and mm.
"""

import openseespy.opensees as ops

import opsbridge

SPAN, WIDTH, DEPTH, ELEMENTS = 8000.0, 200.0, 450.0, 10
STRAND_AREA, ECCENTRICITY = 4 * 140.0, 100.0
MIDSPAN = ELEMENTS // 2 + 1

opsbridge.register(units="N-mm")
ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)

compression = {"fck": 160, "fcm": 175, "Ecm": 52000}
tension = {"fctk_el": 8.0, "fctm_el": 9.0, "fctfk": 8.5, "fctfm": 10.0, "Lf": 14, "H_prism": 100}
ops.uniaxialMaterial("UHPC", 1, law="mean", depth=DEPTH, **compression, **tension)
ops.uniaxialMaterial("Strand", 2, fpu=1860, prestress=1300)

ops.section("Fiber", 1)
ops.patch("rect", 1, 45, 1, -DEPTH / 2, -WIDTH / 2, DEPTH / 2, WIDTH / 2)
ops.fiber(-ECCENTRICITY, 0.0, STRAND_AREA, 2)
ops.beamIntegration("Lobatto", 1, 1, 3)
ops.geomTransf("Linear", 1)
for node in range(1, ELEMENTS + 2):
    ops.node(node, SPAN * (node - 1) / ELEMENTS, 0.0)
for element in range(1, ELEMENTS + 1):
    ops.element("forceBeamColumn", element, element, element + 1, 1, 1)
ops.fix(1, 1, 1, 0)
ops.fix(ELEMENTS + 1, 0, 1, 0)

ops.system("BandGeneral")
ops.numberer("RCM")
ops.constraints("Plain")
ops.test("NormDispIncr", 1e-6, 50)
ops.algorithm("Newton")


def step() -> None:
    if ops.analyze(1) != 0:
        raise SystemExit("The analysis did not converge.")


# The prestress is in the strand's material, so release is a step with no load.
ops.integrator("LoadControl", 0.0)
ops.analysis("Static")
step()
camber = ops.nodeDisp(MIDSPAN, 2)

ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(MIDSPAN, 0.0, -1e3, 0.0)  # so that the load factor is in kN
ops.integrator("DisplacementControl", MIDSPAN, 2, -1.0)
loads = [0.0]
while loads[-1] >= 0.99 * max(loads):
    step()
    loads.append(ops.getLoadFactor(1))

print(f"Camber at release: {camber:.2f} mm")
print(f"Peak load: {max(loads):.1f} kN, after {loads.index(max(loads))} mm of travel")
