"""The rectangular stress blocks of several codes, and a section's moment under one of them. N, mm and MPa."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from opsbridge.materials import Concrete, Law, Rebar, Strand
from opsbridge.materials.law import Array
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics
from opsbridge.postproc.codes.tcvn11823_5 import strength


@dataclass(frozen=True)
class Block:
    """A stress of `alpha1`·f'c over `beta1`·c. Beyond a code's range of strengths, `alpha1` is NaN."""

    alpha1: float
    beta1: float
    crushing: float = strength.CRUSHING_STRAIN


def eurocode2(concrete: Concrete) -> Block:
    """EN 1992-1-1 3.1.7(3), with εcu3 rounded as in its Table 3.1."""
    excess = max(concrete.fc - 50, 0)
    crushing = round(0.0026 + 0.035 * ((90 - concrete.fc) / 100) ** 4, 4) if excess else 0.0035
    return Block(1 - excess / 200 if concrete.fc <= 90 else math.nan, 0.8 - excess / 400, crushing)


def aci318(concrete: Concrete) -> Block:
    return Block(0.85, strength.beta1(concrete.fc))


def aashto(concrete: Concrete) -> Block:
    alpha1, beta1 = 0.85 - 0.02 * (concrete.fc - 69) / 6.9, 0.85 - 0.05 * (concrete.fc - 27.6) / 6.9
    return Block(min(max(alpha1, 0.75), 0.85), min(max(beta1, 0.65), 0.85))


def tcvn11823(concrete: Concrete) -> Block:
    return Block(concrete.alpha1, strength.beta1(concrete.fc))


def csa(concrete: Concrete) -> Block:
    """A23.3-94 10.1.7."""
    return Block(max(0.85 - 0.0015 * concrete.fc, 0.67), max(0.97 - 0.0025 * concrete.fc, 0.67), 0.0035)


@dataclass(frozen=True)
class Ultimate:
    """The state at crushing. Every number is NaN if there is no equilibrium."""

    M: float  # positive if it has the sign that was asked for
    c: float
    bar_stresses: tuple[float, ...]
    tendon_stresses: tuple[float, ...]


@cache
def _plastic(steel: Rebar | Strand, gamma: float) -> Law:
    return steel.design_law(gamma)


def ultimate(
    section: Section,
    sign: int,
    block: Callable[[Concrete], Block],
    gamma: Callable[[Rebar | Strand], float] = lambda _: 1.0,
    held: Array | None = None,
) -> Ultimate:
    """By strain compatibility about a level axis. Steel is elastic-plastic at its yield stress over `gamma`, and
    displaces no concrete. `held` gives each tendon a fixed stress instead."""
    blocks = {part.material: block(part.material) for part in section.parts if isinstance(part.material, Concrete)}
    if any(math.isnan(found.alpha1) for found in blocks.values()):
        return Ultimate(math.nan, math.nan, (math.nan,) * len(section.bars), (math.nan,) * len(section.tendons))
    section = strength.unstrained(section)
    if held is not None:
        tendons = (replace(t, bond="unbonded", fpe=stress) for t, stress in zip(section.tendons, held, strict=True))
        section = replace(section, tendons=tuple(tendons))
    # One crushing strain for all pours, as a block holds only while the face is at its own.
    crushing = block(face_concrete(section, sign)).crushing

    def laws(component: mechanics.Component) -> Law:
        material = component.material
        if isinstance(material, Concrete):
            return strength.block_law(blocks[material].alpha1 * material.fc, blocks[material].beta1, crushing)
        assert isinstance(material, Rebar | Strand)
        return _plastic(material, gamma(material))

    state = mechanics.capacity(section, laws, 0.0, sign, restrained=True)
    c = sign * ((section.top if sign > 0 else section.bottom) - state.neutral_axis.item())
    bars, strands = (tuple(np.asarray(state.stress(s)).item() for s in of) for of in (section.bars, section.tendons))
    return Ultimate(sign * state.M.item(), c, bars, strands)


def face_concrete(section: Section, sign: int) -> Concrete:
    """That of the compression face."""
    material = max(section.parts, key=lambda part: max(sign * z for z in part.polygon.bounds[1::2])).material
    assert isinstance(material, Concrete)
    return material
