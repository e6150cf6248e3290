import itertools

import numpy as np
import pytest

import opsbridge
from opsbridge._opensees import opensees


@pytest.fixture
def u160():
    """Class T2*."""
    strengths = {"fck": 160, "fcm": 175, "fctk_el": 8.0, "fctm_el": 8.5, "fctfk": 8.5, "fctfm": 11.0}
    return {**strengths, "Ecm": 52_000, "Lf": 14, "H_prism": 100}


@pytest.fixture
def ops():
    """OpenSees with an empty model, and our materials registered in N and mm."""
    module = opensees()
    opsbridge.register(units="N-mm")
    module.wipe()
    yield module
    module.wipe()


@pytest.fixture
def drive(ops):
    """The stresses along a history of strain. Each call takes a fresh copy of the material, as an element would."""
    copies = itertools.count(9000)

    def run(tag, strains, read="getStress"):
        copy = next(copies)
        ops.uniaxialMaterial("Parallel", copy, tag)
        ops.testUniaxialMaterial(copy)
        values = []
        for strain in strains:
            ops.setStrain(float(strain))
            values.append(getattr(ops, read)())
        return np.array(values)

    return run
