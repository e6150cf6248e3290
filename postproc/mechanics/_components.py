"""What a section is made of, and the laws that go with it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from opsbridge.materials import Law, Polyline, Uhpc
from opsbridge.materials.law import Variant
from opsbridge.models.section import Bar, FrpLayer, Part, Section, Tendon

Fibre = Bar | Tendon | FrpLayer
Component = Part | Fibre
Laws = Callable[[Component], Law]


@dataclass(frozen=True)
class Pivot:
    """An ultimate limit on the strain of concrete, beyond those of the laws. Give `z` or `depth`.

    `z` (and `y`, by default the axis) is a fixed point. `depth` is a share of the way from the most compressed
    fibre to the least, so it turns with the neutral axis. `parts` are those it is measured on: by default, all.
    """

    name: str
    strain: float
    z: float | None = None
    y: float | None = None
    depth: float | None = None
    parts: tuple[Part, ...] = ()

    def __post_init__(self) -> None:
        if (self.z is None) == (self.depth is None):
            raise ValueError(f"pivot {self.name!r}: give either `z` or `depth`")


def bonded(section: Section) -> list[Fibre]:
    """The reinforcement that follows the strain plane."""
    strips = (layer for layer in section.frp if layer.use == "flexure")
    return [*section.bars, *(tendon for tendon in section.tendons if tendon.bonded), *strips]


def unbonded(section: Section) -> list[Tendon]:
    return [tendon for tendon in section.tendons if not tendon.bonded]


def material_laws(section: Section, variant: Variant = "uls") -> Laws:
    """Each material's own law of this variant. UHPC takes the section's depth."""
    depth = section.depth

    @cache
    def law(material: object) -> Law:
        return material.law(variant, depth=depth) if isinstance(material, Uhpc) else material.law(variant)  # type: ignore[attr-defined]

    return lambda component: law(component.material)


@cache
def _line(modulus: float, compression: bool, tension: bool) -> Polyline:
    strains = np.array([-100.0, 0.0, 100.0])
    return Polyline(strains, modulus * strains * [compression, 0, tension])


def uncracked_law(component: Component) -> Law:
    return _line(component.material.modulus, True, True)


def cracked_law(component: Component) -> Law:
    """Linear, with no tension in concrete and no compression in FRP."""
    return _line(component.material.modulus, not isinstance(component, FrpLayer), not isinstance(component, Part))
