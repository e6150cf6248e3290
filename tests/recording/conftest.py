import textwrap
from types import SimpleNamespace

import pytest

from opsbridge._opensees import opensees


class Builder:
    """Small models in N and mm, written as a user would. A section's local y is up."""

    def __init__(self, ops):
        self.ops = ops

    def start(self, ndm=2):
        self.ops.wipe()
        self.ops.model("basic", "-ndm", ndm, "-ndf", 3 * (ndm - 1))
        self.ndm = ndm

    def line(self, length, count, kind="forceBeamColumn", vecxz=(0.0, -1.0, 0.0), transformation="Linear"):
        """Elements 1 to `count` of section 1 along x, on nodes 0 to `count`."""
        ops = self.ops
        ops.geomTransf(transformation, 1, *(vecxz if self.ndm == 3 else ()))
        ops.beamIntegration("Lobatto" if kind == "forceBeamColumn" else "Legendre", 1, 1, 4)
        for node in range(count + 1):
            ops.node(node, length * node / count, *[0.0] * (self.ndm - 1))
        for tag in range(1, count + 1):
            ops.element(kind, tag, tag - 1, tag, 1, 1)

    def clamp(self, node=0):
        self.ops.fix(node, *[1] * (3 * (self.ndm - 1)))

    def support(self, last):
        self.ops.fix(0, *((1, 1, 0) if self.ndm == 2 else (1, 1, 1, 1, 0, 0)))
        self.ops.fix(last, *((0, 1, 0) if self.ndm == 2 else (0, 1, 1, 1, 0, 0)))

    def pattern(self, tag=1):
        self.ops.timeSeries("Linear", tag)
        self.ops.pattern("Plain", tag, tag)

    def solver(self, increment=1.0, tolerance=1e-9):
        ops = self.ops
        ops.system("BandGeneral")
        ops.numberer("RCM")
        ops.constraints("Plain")
        ops.test("NormDispIncr", tolerance, 50)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", increment)
        ops.analysis("Static")

    def reinforced(self, force=1.0, length=1.0, swap=False):
        """Section 1: 300 × 600, with four 25 mm bars 50 mm above the soffit. `swap` puts its local z up."""
        ops, stress = self.ops, force / length**2

        def at(up, across):
            return (across / length, up / length) if swap else (up / length, across / length)

        ops.uniaxialMaterial("Concrete01", 1, -30 / stress, -0.002, -25 / stress, -0.004)
        ops.uniaxialMaterial("Steel02", 2, 400 / stress, 2e5 / stress, 0.01, 18.0, 0.925, 0.15)
        ops.section("Fiber", 1, *(("-GJ", 1e13 / force / length**2) if self.ndm == 3 else ()))
        ops.patch("rect", 1, *((3, 30) if swap else (30, 3)), *at(0, -150), *at(600, 150))
        ops.layer("straight", 2, 4, 490.874 / length**2, *at(50, -105), *at(50, 105))
        # A wire keeps a cracked section from being singular. At the edge of the stress block, it adds no strength.
        ops.fiber(*at(498, 0), 20 / length**2, 2)


@pytest.fixture
def ops():
    module = opensees()
    yield module
    module.wipe()


@pytest.fixture
def build(ops):
    return Builder(ops)


@pytest.fixture(autouse=True)
def _unregistered(monkeypatch):
    """Other tests call `register`, which lasts as long as the process."""
    monkeypatch.setattr("opsbridge._register.state.session.units", None)


@pytest.fixture
def files(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return tmp_path / name

    return SimpleNamespace(write=write, results=tmp_path / "results.h5", out=tmp_path / "out")
