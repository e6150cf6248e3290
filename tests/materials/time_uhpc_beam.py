"""Not a test: prints the time of a cracking UHPC beam over that of the same beam in Concrete02."""

import multiprocessing
import time

UHPC = {"fck": 160, "fcm": 175, "Ecm": 52_000, "fctk_el": 8, "fctm_el": 9, "fctfk": 8.5, "fctfm": 10, "Lf": 14}


def seconds(law, count):
    """Processor time of 40 steps, to near the peak load of a reinforced 200 × 450 beam on a span of 6 m."""
    import openseespy.opensees as ops

    import opsbridge

    opsbridge.register(units="N-mm")
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    if law == "Concrete02":
        ops.uniaxialMaterial("Concrete02", 1, -160.0, -320 / 52_000, -100.0, -0.01, 0.1, 6.0, 300.0)
    else:
        ops.uniaxialMaterial("UHPC", 1, law=law, depth=450, H_prism=100, **UHPC)
    ops.uniaxialMaterial("Steel01", 2, 500.0, 200_000.0, 0.01)
    ops.section("Fiber", 1)
    ops.patch("rect", 1, 40, 1, -225, -100, 225, 100)
    ops.fiber(-180, 0, 1500.0, 2)
    ops.geomTransf("Linear", 1)
    ops.beamIntegration("Legendre", 1, 1, 3)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node in range(count + 1):
        ops.node(node, 6000 * node / count, 0.0)
        ops.load(node, 0.0, -6000 / count, 0.0)
    for element in range(count):
        ops.element("dispBeamColumn", element + 1, element, element + 1, 1, 1)
    ops.fix(0, 1, 1, 0)
    ops.fix(count, 0, 1, 0)
    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-6, 50)
    ops.algorithm("Newton")
    ops.integrator("DisplacementControl", count // 2, 2, -0.7)
    ops.analysis("Static")
    start = time.process_time()
    if ops.analyze(40) != 0:
        raise RuntimeError(f"the {law} beam did not converge")
    return time.process_time() - start


if __name__ == "__main__":
    laws = ("Concrete02", "uls", "mean")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for count in (40, 200):
            rounds = [[pool.apply(seconds, (law, count)) for law in laws] for _ in range(5)]
            native, *ours = map(min, zip(*rounds, strict=True))
            print(
                f"{count} elements: Concrete02 {native:.3f} s; uls {ours[0] / native:.2f}; mean {ours[1] / native:.2f}"
            )
