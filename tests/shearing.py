"""Sections for the tests of shear, torsion and columns under TCVN 11823-5."""

import math

from building import section_of
from flexural import MATERIALS, bars, rectangle, tendon


def stirrups(diameter=10, spacing=200, **others):
    return {"material": "s400", "diameter": diameter, "spacing": spacing, **others}


def cot(degrees):
    return 1 / math.tan(math.radians(degrees))


def beam(links=True, **table):
    """300 × 600 of 28 MPa with 1500 mm² at d = 540. Its block is a = 600 000/(0.85·28·300) = 84.03 mm deep."""
    steel = {"bars": [bars(1500, 60)], "stirrups": stirrups() if links is True else links}
    return rectangle(**{**steel, **table})


DV = 540 - 600_000 / (0.85 * 28 * 300) / 2  # the lever arm, which is over 0.9·540 and 0.72·600
AV_S = 2 * math.pi * 25 / 200


def box(**table):
    """3000 × 2000 with 300 webs and 250 flanges, and 1000 overhangs: 45 MPa, prestressed at its centroid's level."""
    outline = [(1500, 0), (1500, 1750), (2500, 1750), (2500, 2000)]
    outline += [(-y, z) for y, z in reversed(outline)]
    hole = [(-1200, 250), (1200, 250), (1200, 1750), (-1200, 1750)]
    steel = {"tendons": [tendon(8000, 125, duct=100)], "stirrups": stirrups(16, 150, legs=4, closed=True, cover=42)}
    return section_of(MATERIALS, parts=[{"material": "c45", "outline": outline, "holes": [hole]}], **{**steel, **table})


def layer(count, diameter, z, **others):
    return {"material": "s400", "count": count, "diameter": diameter, "z": z, **others}


def square_column(**table):
    """500 × 500 of 28 MPa with a 32 mm bar in each corner, 60 mm from the faces."""
    steel = {"bars": [layer(2, 32, 60), layer(2, 32, 440)], "stirrups": stirrups(closed=True), "clear_height": 1400}
    return rectangle(500, 500, **{**steel, **table})


def round_column(**table):
    ring = {"material": "s400", "count": 20, "diameter": 25, "ring": 850}
    steel = {
        "bars": [ring],
        "stirrups": stirrups(16, 75, spiral=True, cover=40),
        "clear_height": 2600,
        "kind": "column",
    }
    return section_of(MATERIALS, parts=[{"material": "c34", "diameter": 1000}], **{**steel, **table})
