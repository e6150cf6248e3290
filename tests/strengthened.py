"""Sections and shortcuts for the tests of TCCS 15."""

from building import demands_of, section_of

from opsbridge.postproc import mechanics
from opsbridge.postproc.codes.checking import check_section
from opsbridge.postproc.codes.registry import read_options

CARBON = {"type": "frp", "fibre": "carbon", "E": 230_000, "rupture_strain": 0.015, "ply": 0.167}
MATERIALS = {
    **{f"c{fc}": {"type": "concrete", "fc": fc, "Ec": 29_000} for fc in (17, 18, 20, 34, 55, 56)},
    "steel": {"type": "rebar", "fy": 400},
    "strand": {"type": "strand", "fpu": 1860},
    "carbon": CARBON,
    "glued": {**CARBON, "adhesive_G": 1000, "adhesive_thickness": 1},
    "brittle": {**CARBON, "rupture_strain": 0.003},
    "glass": {**CARBON, "fibre": "glass"},
    "tested": {**CARBON, "glass_transition": 50, "bond_strength": 1.2},
    "preset": {"type": "frp", "preset": "carbon-plate", "ply": 1.2},
    "uhpc": {
        **{"type": "uhpc", "fck": 160, "fcm": 175, "Ecm": 52_000, "fctk_el": 8, "fctm_el": 9, "fctfk": 8.5},
        **{"fctfm": 10, "Lf": 14, "H_prism": 100, "K_global": 1.25, "K_local": 1.75},
    },
}
EF_TF = 230_000 * 0.167  # N/mm for one ply
STIRRUPS = {"material": "steel", "diameter": 10, "spacing": 250}


def strip(**keys):
    return {"material": "carbon", "use": "flexure", "plies": 3, "width": 300, "strain_at_bonding": 0.0005, **keys}


def jacket(**keys):
    return {"material": "carbon", "use": "shear", "plies": 1, "scheme": "U", "depth": 600, **keys}


def bars(area=2450, z=70):
    return {"material": "steel", "area": area, "z": z}


def table(*frp, concrete="c34", **keys):
    """The 350 × 800 beam with 2450 mm² at d = 730."""
    return {"parts": [{"material": concrete, "b": 350, "h": 800}], "bars": [bars()], "frp": list(frp), **keys}


def beam(*frp, **keys):
    return section_of(MATERIALS, **table(*frp, **keys))


def checked(section, state="strength", options=None, tcvn=None, **forces):
    """Every record, as `opsbridge section` makes them. Forces are in N and mm."""
    demands = demands_of(state, **forces)
    section = mechanics.lock_in(section, demands.N_permanent, demands.M_permanent, demands.M_noncomposite)
    return check_section(section, demands, read_options("test", {"tccs15": options or {}, "tcvn11823-5": tcvn or {}}))


def named(records, check, code="tccs15"):
    return [record for record in records if (record.code, record.check) == (code, check)]


def one(records, check, code="tccs15"):
    (record,) = named(records, check, code)
    return record


def plain(records, check):
    """The record of TCVN 11823-5."""
    return one(records, check, "tcvn11823-5")
