"""The `[codes.tcvn11823-5]` table."""

from typing import Annotated, Literal

from pydantic import Field

from opsbridge.materials.schema import within
from opsbridge.materials.units import Number

from .shear_catalogue import ShearOptions

Environment = Literal["salt-water", "earth", "coastal", "abraded-deck", "exterior", "interior", "slab-soffit"]


class Options(ShearOptions):
    segmental: bool = Field(False, description="built in segments: Table 3, 8.5, 8.6 and the segmental stress limits")
    precast: bool = False
    flexure_method: Literal["auto", "equations", "strain-compatibility"] = "auto"
    exposure_class: Literal[1, 2] | None = Field(None, description="2 for slabs and decks, else 1")
    corrosion: Literal["moderate", "severe"] = "moderate"
    environment: Environment | None = Field(None, description="the row of Table 13; it turns on the check of cover")
    water_cement: Annotated[Number, within(0.15, 0.8)] | None = None
    detailing: bool = Field(False, description="also check second-priority detailing, and name what it lacks")
