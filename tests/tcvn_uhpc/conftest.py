"""One UHPC throughout: class T1*, with fctfk/(K·γcf) = 8.5/(1.25·1.3) = 5.2308 MPa and fcd = 90.667 MPa."""

import numpy as np
import pytest
from calculator import assert_redoable
from scipy.optimize import brentq

from opsbridge.postproc.given import check_sections

U160 = {
    **{"type": "uhpc", "fck": 160, "fcm": 175, "Ecm": 52000, "fctk_el": 8.0, "fctm_el": 9.0},
    **{"fctfk": 8.5, "fctfm": 10.0, "Lf": 14, "H_prism": 100},
}
OTHERS = {
    "c": {"type": "concrete", "fc": 35, "Ec": 30000},
    "s": {"type": "rebar", "fy": 400},
    "p": {"type": "strand", "fpu": 1860, "fpy": 1674, "Ep": 195000},
    "f": {"type": "frp", "fibre": "carbon", "E": 230000, "rupture_strain": 0.015, "ply": 0.167},
}
BEAM = {"parts": [{"material": "u", "b": 200, "h": 450}], "bars": [{"material": "s", "area": 942, "z": 40}]}


class Found(dict):
    """The UHPC standard's records by check, with every standard's in `all`."""

    def __init__(self, records):
        own = [record for record in records if record.code == "tcvn-uhpc"]
        for record in own:
            assert_redoable(record)
        super().__init__({record.check: record for record in own})
        self.all = records


def _file(section, uhpc, options):
    materials = {"u": U160 | (uhpc or {}), **OTHERS}
    return {"materials": materials, "sections": {"a": BEAM | (section or {})}, "codes": {"tcvn-uhpc": options or {}}}


@pytest.fixture
def check():
    """Checks one demand on the 200 × 450 beam with 942 mm² of bars, or on what `section` makes of it."""

    def run(section=None, uhpc=None, options=None, state="strength", **demand):
        return Found(check_sections(_file(section, uhpc, options) | {"demands": [{"state": state, **demand}]}))

    return run


@pytest.fixture
def detail():
    def run(kind, of=None, uhpc=None, options=None, **keys):
        table = {"name": "d", "kind": kind, **({} if "section" in keys else {"material": "u"}), **keys}
        return Found(check_sections(_file(of, uhpc, options) | {"details": [table]}))

    return run


@pytest.fixture
def layers():
    """A layered section analysis that shares no code with the product."""
    return Layers


class Layers:
    """`rectangles` are (b, z0, z1, law) and `steel` is (area, z, law). Moments are about `axis`, sagging positive."""

    def __init__(self, rectangles, steel, axis):
        self.axis, self.groups = axis, [(np.array([area]), np.array([z]), law) for area, z, law in steel]
        for b, z0, z1, law in rectangles:
            edges = np.linspace(z0, z1, 1501)
            self.groups.append((b * np.diff(edges), (edges[1:] + edges[:-1]) / 2, law))

    @staticmethod
    def uhpc(depth, gamma_c=1.5, gamma_cf=1.3, fe=8.0, fp=8.5):
        """3.1.7.2 and 3.1.7.3.2, written out."""
        E, Lc, fcd, fp, el = 52000, 2 * depth / 3, 0.85 * 160 / gamma_c, fp / 1.25 / gamma_cf, fe / gamma_cf / 52000
        strains = [-1, -fcd / E, 0, fp / E, 0.3 / Lc + el, 1.0 / Lc + el, 14 / 4 / Lc]
        return lambda e: np.interp(e, strains, [-fcd, -fcd, 0, fp, fp, 0.8 * fp, 0])

    @staticmethod
    def steel(fy, E=200000, prestrain=0.0):
        return lambda e: np.clip(E * (e + prestrain), -fy, fy)

    def forces(self, e0, curvature):
        forces = [(area * law(e0 - curvature * (z - self.axis)), z) for area, z, law in self.groups]
        return sum(f.sum() for f, _ in forces), -sum((f * (z - self.axis)).sum() for f, z in forces)

    def at(self, curvature, N=0.0):
        """The strain at the axis, and the moment in kN·m."""
        reach = abs(curvature) * max(np.abs(z - self.axis).max() for _, z, _ in self.groups)
        grid = np.linspace(-reach - 0.01, reach + 0.001, 12)
        high = next(e for e in grid if self.forces(e, curvature)[0] > N)
        e0 = brentq(lambda e: self.forces(e, curvature)[0] - N, grid[0], high, xtol=1e-13)
        return e0, self.forces(e0, curvature)[1] / 1e6

    def curvature_under(self, M, upto, N=0.0):
        return brentq(lambda k: self.at(k, N)[1] - M, 1e-12, upto, xtol=1e-16)

    def crushing(self, z, strain, upto, N=0.0):
        """The curvature at which the fibre at z reaches this strain."""
        return brentq(lambda k: self.at(k, N)[0] - k * (z - self.axis) - strain, upto * 1e-4, upto, xtol=1e-14)

    def peak(self, upto, N=0.0):
        """The largest magnitude of moment up to a curvature."""
        coarse = upto * np.geomspace(0.005, 1, 25)
        k = int(np.argmax([abs(self.at(c, N)[1]) for c in coarse]))
        return max(abs(self.at(c, N)[1]) for c in np.linspace(coarse[max(k - 1, 0)], coarse[min(k + 1, 24)], 15))


@pytest.fixture
def uhpc_beam():
    """The materials, and the section's table."""
    return {"u": U160, **OTHERS}, BEAM
