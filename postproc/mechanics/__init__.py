"""The section engine: plane sections, in N and mm, on n rows at once. Moments are about `section.axis`."""

from ._components import Component, Laws, Pivot, cracked_law, material_laws, uncracked_law
from ._diagrams import Curve, Interaction, interaction, moment_curvature
from ._elastic import Properties, elastic, locked_forces, properties
from ._geometry import area_between, first_moment, least_width, outline, width_at
from ._nonlinear import axial_capacity, biaxial_capacity, capacity, cracked, cracked_properties, solve
from ._staging import at_stage, lock_in, unstrengthened
from ._state import State

__all__ = [
    "Component",
    "Curve",
    "Interaction",
    "Laws",
    "Pivot",
    "Properties",
    "State",
    "area_between",
    "at_stage",
    "axial_capacity",
    "biaxial_capacity",
    "capacity",
    "cracked",
    "cracked_law",
    "cracked_properties",
    "elastic",
    "first_moment",
    "interaction",
    "least_width",
    "lock_in",
    "locked_forces",
    "material_laws",
    "moment_curvature",
    "outline",
    "properties",
    "solve",
    "uncracked_law",
    "unstrengthened",
    "width_at",
]
