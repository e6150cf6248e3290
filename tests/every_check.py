"""Inputs that reach as many registered checks as they can. The values are plausible, and no more than that."""

import itertools
from contextlib import suppress

from opsbridge.materials.errors import InputError
from opsbridge.postproc.codes.registry import standards
from opsbridge.postproc.given import check_sections

# fmt: off
MATERIALS = {
    "c": {"type": "concrete", "fc": 40},
    "u": {"type": "uhpc", "fck": 160, "fcm": 175, "Ecm": 52000, "fctk_el": 8, "fctm_el": 9, "fctfk": 8.5, "fctfm": 10,
          "Lf": 14, "H_prism": 100, "fctk_el_i": 6, "fci": 110},
    "s": {"type": "rebar", "fy": 400},
    "p": {"type": "strand", "fpu": 1860},
    "f": {"type": "frp", "fibre": "carbon", "E": 230000, "rupture_strain": 0.015, "ply": 0.167,
          "bond_strength": 2, "adhesive_G": 1300, "adhesive_thickness": 2, "adhesive_shear_strength": 12},
}
_BARS = [{"material": "s", "count": 4, "diameter": 25, "z": z, "spacing": 90} for z in (60, 840)]
_LINKS = {"material": "s", "diameter": 12, "spacing": 150, "closed": True, "into_deck": True, "cover": 35}
_TENDON = {"material": "p", "area": 1400, "z": 200, "fpe": 1100, "fpt": 1250, "fpj": 1395, "diameter": 15.2,
           "length": 20000}
_DUCT = {"duct": 70, "radius": 90000, "slope": -2}
_FRP = [
    {"material": "f", "use": "flexure", "plies": 2, "width": 300, "to_end": 2000},
    {"material": "f", "use": "shear", "plies": 1, "scheme": "wrap", "depth": 700, "width": 100, "spacing": 200},
]
_WRAP = [{"material": "f", "use": "confinement", "plies": 8, "corner_radius": 30}]
_FORCES = {"M": 500, "V": 310, "M_permanent": 210, "V_permanent": 90, "N_permanent": 0, "M_noncomposite": 120,
           "M_unfactored": 330, "V_unfactored": 200, "M_peak": 600, "span": 12000, "to_support": 1500, "to_end": 1800,
           "deflection": 9, "age": 90}
_ROWS = [
    {},
    {"T": 130, "to_support": 300, "to_end": 600, "at_simple_end": True, "shear_span": 900},
    {"M": -1700, "V": -1500},
    {"N": 400},
    {"N": -3000, "N_permanent": -1500, "Mz": 150, "Vy": 80, "M_far": 200, "Mz_far": 50, "N_least": -1000},
    {"N": -3000, "N_permanent": -1500, "N_unfactored": -2000, "M_unfactored": 200, "M_permanent": 100},
    {"N": -17000, "M": 900, "V": 0, "N_permanent": -1500, "N_unfactored": -2000},
]
_DETAIL = {
    "steel": "s", "bar": "s", "strand": "p", "P": 900, "V": 400, "M": 300, "dv": 220, "a": 300, "b": 300, "h": 900,
    "t": 500, "duct": 70, "area": 90000, "angle": 40, "As": 3000, "tie_strain": 0.002, "diameter": 16, "d": 600,
    "available": 900, "fpe": 1100, "fps": 1700, "fpt": 1250, "fpj": 1395, "depth": 800, "deflection": 9, "limit": 300,
    "M_elastic": 330, "width": 400, "age": 90, "radius": 9000, "cover": 50, "DC": 200, "overturning": 100,
    "stabilising": 300, "M_tolerance": 20, "M_thermal": 30, "surface": "rough", "humidity": 80, "M_self": 100,
    "force": 100, "resistance": 200, "gradual": True, "volume_to_surface": 100, "loaded_at": 28, "free_length": 6000,
    "spacing": 200, "thickness": 220, "span": 6000, "outer_steel": 900, "longitudinal_steel": 900, "top": 220,
    "transverse_steel": 900, "main_steel": 2000, "splitting_steel": 900, "sustained": 200, "length": 9000, "bw": 300,
    "outstands": [900, 900], "l0": 9000, "z": 700, "steps": [{"days": 100, "stress": 1300}], "category": "bar",
    "spectrum": [{"range": 100, "cycles": 1e6}], "construction": "precast", "web": 250, "N": -900, "M_restraint": 100,
}
_WAY = {"plate": 250, "prism": 400, "h": 900, "edge": 300}
_PECULIAR = {
    "frp-tests": {"moisture": 1.0},
    "redistribution": {"M_elastic": -330, "M": -300},
    "losses": {"transfer_age": 7, "deck_age": 60, "final_age": 20000, "M_deck": 50, "M_superimposed": 30},
    "tension-flange": {"width": 2000},
    "anchor-zone": {"vertical": _WAY, "horizontal": _WAY},
    "strand-development": {"steel": "p", "available": 2000},
    "relaxation": {"steel": "p"},
}
# fmt: on
STATES = ("strength", "extreme", "service-i", "service-iii", "permanent", "transfer", "construction", "fatigue")


def _sections(concrete):
    web = {"material": concrete, "b": 400, "h": 900}
    deck = {"material": "c", "b": 1500, "h": 200, "z": 900, "stage": 1}
    sleeved = _TENDON | {"bond": "pretensioned", "area": 140, "debond": 1000}
    hollow = web | {"holes": [[[-60, 300], [60, 300], [60, 700], [-60, 700]]]}
    beam = {"parts": [web], "bars": _BARS, "stirrups": _LINKS}
    pier = {
        "parts": [{"material": concrete, "diameter": 900}],
        "bars": [{"material": "s", "count": 16, "diameter": 25, "ring": 760}],
        "stirrups": {"material": "s", "diameter": 14, "spacing": 80, "spiral": True, "cover": 40},
        "clear_height": 5000,
    }
    sections = {
        "beam": beam,
        "girder": beam | {"parts": [web, deck], "tendons": [_TENDON | _DUCT]},
        "pretensioned": beam | {"tendons": [_TENDON | {"bond": "pretensioned"}, sleeved]},
        "box": beam | {"parts": [hollow], "tendons": [_TENDON], "codes": {"tcvn11823-5": {"segmental": True}}},
        "hollow pier": pier | {"parts": [hollow], "bars": _BARS, "stirrups": _LINKS},
        "deep": beam | {"parts": [web | {"h": 1500}]},
        "slab": {"parts": [web | {"b": 1000}], "bars": _BARS, "kind": "slab"},
        "pier": pier | {"codes": {"tcvn11823-5": {"seismic_zone": 3}}},
    }
    strengthened = {"repaired": beam | {"frp": _FRP}, "wrapped": pier | {"frp": _WRAP}}
    return sections | strengthened if concrete == "c" else sections


def section_files():
    options = {
        "tcvn11823-5": {"detailing": True, "K": 1, "Ao": 200e3, "ph": 2200, "environment": "exterior"},
        "tcvn-uhpc": {"exposure": "XC4", "deflection_limit": 500, "effective_length_factor": 1, "fatigue_cycles": 2e6},
    }
    for concrete in "cu":
        sections = _sections(concrete)
        demands = [
            {"name": state, "section": name, "state": state, **_FORCES, **row}
            | ({"M_min": 210} if state == "fatigue" else {})
            for name, state, row in itertools.product(sections, STATES, _ROWS)
            if state == "strength" or row in (_ROWS[0], _ROWS[4])
        ]
        yield {"materials": MATERIALS, "sections": sections, "demands": demands, "codes": options}


def detail_records(code, kind):
    """From the first filling of its table that is accepted, or none."""
    fields = standards()[code].local_checks[kind].table.model_fields
    concrete = "u" if code == "tcvn-uhpc" else "c"
    sections = _sections(concrete)
    required = {key: _DETAIL[key] for key, field in fields.items() if field.is_required() and key in _DETAIL}
    usual = {
        key: _DETAIL[key]
        for key in ("a", "b", "h", "As", "steel", "tie_strain", "top", "N", "available")
        if key in fields
    }
    peculiar = {key: value for key, value in _PECULIAR.get(kind, {}).items() if key in fields}
    subjects = [{"material": concrete}, {"material": "f"}, {}]
    subjects += [subject | {"section": name} for subject in ({}, subjects[0]) for name in reversed(sections)]
    for extra, subject in itertools.product((usual, {}), subjects):
        if set(subject) <= set(fields):
            table = {"name": kind, "kind": kind, "code": code, **required, **extra, **peculiar, **subject}
            used = {name: sections[name] for name in sections if name == subject.get("section")}
            with suppress(InputError):
                return check_sections({"materials": MATERIALS, "sections": used, "details": [table]})
    return []
