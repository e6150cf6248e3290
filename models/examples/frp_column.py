"""A circular column wrapped in carbon FRP, under a constant axial load and cycles of growing drift.

Run it with Python, or record it with `opsbridge exec frp_column.py --out DIR`. Units are N and mm.
"""

import math

import openseespy.opensees as ops

import opsbridge

HEIGHT, DIAMETER, AXIAL_LOAD = 2000.0, 400.0, 800e3
BARS, BAR_AREA, BAR_RADIUS = 12, math.pi * 20**2 / 4, 160.0
DRIFTS = (0.005, 0.01, 0.02, 0.03, 0.04)

opsbridge.register(units="N-mm")
ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)

jacket = {"E": 230000, "thickness": 1.0, "hoop_strain": 0.009}
ops.uniaxialMaterial("FRPConfined", 1, model="teng2009", fc=35, Ec=28000, diameter=DIAMETER, **jacket)
ops.uniaxialMaterial("Rebar", 2, grade="CB400-V", law="mean", bauschinger=True)

ops.section("Fiber", 1)
ops.patch("circ", 1, 32, 10, 0.0, 0.0, 0.0, DIAMETER / 2, 0.0, 360.0)
ops.layer("circ", 2, BARS, BAR_AREA, 0.0, 0.0, BAR_RADIUS, 0.0, 360.0 - 360.0 / BARS)
# The first of three Lobatto points stands for a sixth of the height, about the length of the plastic hinge.
ops.beamIntegration("Lobatto", 1, 1, 3)
ops.geomTransf("PDelta", 1)
ops.node(1, 0.0, 0.0)
ops.node(2, 0.0, HEIGHT)
ops.fix(1, 1, 1, 1)
ops.element("forceBeamColumn", 1, 1, 2, 1, 1)

ops.system("BandGeneral")
ops.numberer("Plain")
ops.constraints("Transformation")
ops.test("NormDispIncr", 1e-6, 50)
ops.algorithm("Newton")


def step() -> None:
    if ops.analyze(1) != 0:
        raise SystemExit("The analysis did not converge.")


ops.timeSeries("Constant", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 0.0, -AXIAL_LOAD, 0.0)
ops.integrator("LoadControl", 0.0)
ops.analysis("Static")
step()
shortening = -ops.nodeDisp(2, 2)
print(f"Shortening under the axial load: {shortening:.3f} mm")

# The top is moved to wherever the model's time says, in steps of 1 mm.
ops.timeSeries("Linear", 2)
ops.pattern("Plain", 2, 2)
ops.sp(2, 1, 1.0)
peaks = []  # the lateral load and the curvature of the base, at each end of each cycle
for drift in DRIFTS:
    for target in (drift * HEIGHT, -drift * HEIGHT):
        travel = round(target - ops.getTime())
        ops.integrator("LoadControl", math.copysign(1.0, travel))
        for _ in range(abs(travel)):
            step()
        ops.reactions()
        peaks.append((-ops.nodeReaction(1, 1), ops.sectionDeformation(1, 1, 2)))
    print(f"Drift {drift:.1%}: {peaks[-2][0] / 1e3:+.1f} kN and {peaks[-1][0] / 1e3:+.1f} kN")
