"""Steel and FRP that cannot lie where the file puts them."""

import pytest
from bridges import BEAM, changed, model_of
from building import section_of

from opsbridge import InputError

MATERIALS = {
    "c": {"type": "concrete", "fc": 30},
    "f": {"type": "frp", "fibre": "carbon", "E": 230_000, "rupture_strain": 0.015, "ply": 0.167},
}


def test_frp_is_no_wider_than_the_soffits_that_it_stands_for():
    ribs = {"type": "waffle", "h": 500, "top_thickness": 100, "ribs": 2, "rib_spacing": 900, "rib_width": 200}
    parts, strip = [{"material": "c", "shape": ribs}], {"material": "f", "use": "flexure", "plies": 1, "y": 450}
    assert section_of(MATERIALS, parts=parts, frp=[{**strip, "width": 400}]).frp[0].width == 400
    with pytest.raises(InputError, match=r"frp\[1\].width: is wider than the 400 mm"):
        section_of(MATERIALS, parts=parts, frp=[{**strip, "width": 450}])


def test_an_external_tendon_stays_near_its_girder():
    tendon = {"name": "T", "material": "strand", "bond": "external", "jack": 1000, "area": 100}
    with pytest.raises(InputError, match=r"tendons\[1\]: runs more than two depths outside"):
        model_of(changed(BEAM, tendons=[{**tendon, "points": [[0, 300], [5000, -1500], [10_000, 300]]}]))


def test_wet_concrete_needs_hard_concrete_beside_it():
    stages = [
        {"name": "roots", "day": 7, "erect": [{"x": [0, 2000]}], "cast": [{"x": [4000, 5000]}]},
        {"name": "rest", "day": 14, "erect": True},
    ]
    with pytest.raises(InputError, match="with nothing to carry it"):
        model_of(changed(BEAM, stages=stages))
