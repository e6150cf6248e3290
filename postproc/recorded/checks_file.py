"""The TOML file that adds what a script cannot say."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from opsbridge.materials import Concrete, Frp, Material, Rebar, Strand, Uhpc
from opsbridge.materials.schema import Problem, Spec, suggest, validate
from opsbridge.materials.units import UNIT_SYSTEMS, Count, Size
from opsbridge.models.demands import State
from opsbridge.models.files import parse_toml, read_text
from opsbridge.models.section_build import material_problems
from opsbridge.models.section_spec import BarDiameter, FrpSpec, Outline, StirrupSpec
from opsbridge.postproc.codes.registry import read_options

GRADES = (Concrete, Uhpc, Rebar, Strand, Frp)
_LAST = -1
_STEP_RANGE = re.compile(r"(\d+|last)(?:\s*[-–]\s*(\d+|last))?")


def _step_ranges(value: object) -> tuple[tuple[int, int], ...]:
    ranges = []
    for item in value if isinstance(value, list | tuple) else [value]:
        match = _STEP_RANGE.fullmatch(str(item).strip().lower().replace("all", "1-last"))
        if not match or "0" in (end.lstrip("0") or "0" for end in match.groups() if end):
            raise ValueError(
                f'{item!r} is not a step; give one such as 10, "11-20", "21-last" or "all", counting from 1'
            )
        first, last = (_LAST if end == "last" else int(end) for end in (match[1], match[2] or match[1]))
        if last != _LAST and not 0 < first <= last:
            raise ValueError(f"{item!r} runs backwards; put the earlier step first")
        ranges.append((first, last))
    if not ranges:
        raise ValueError("is empty; name at least one step")
    return tuple(ranges)


class Combination(Spec):
    """The steps at which the script's loads are the factored loads of a limit state."""

    name: str
    state: State
    steps: Annotated[tuple[tuple[int, int], ...], BeforeValidator(_step_ranges)]
    unfactored: Count | None = Field(None, description="the step that carries the same loads with no factors")

    def beyond(self, count: int) -> bool:
        return not count or max(self.unfactored or 0, *map(max, self.steps)) > count

    def indices(self, count: int) -> list[int]:
        """Those of the `count` recorded steps that it names, from 0."""
        ends = [[count if end == _LAST else end for end in pair] for pair in self.steps]
        return sorted({step for first, last in ends for step in range(max(first - 1, 0), min(last, count))})


class SectionExtras(Spec):
    """What a fibre section does not hold."""

    kind: Literal["beam", "slab", "column", "wall"] | None = Field(None, description="column if upright, else beam")
    clear_height: Size | None = None
    outline: Outline | None = Field(None, description="[y, z] corners in the script's own section axes")
    stirrups: StirrupSpec | None = None
    frp: tuple[FrpSpec, ...] = ()
    bar_diameter: BarDiameter | None = None
    bar_spacing: Size | None = None
    bond: Literal["pretensioned", "grouted"] = "pretensioned"
    strand_diameter: BarDiameter | None = None
    duct: Size | None = None
    codes: dict[str, dict[str, Any]] = Field({}, description="this section's own options, by standard")


class Checks(Spec):
    title: str = ""
    units: str | None = None
    vertical: Literal["y", "z"] = Field("z", description="the upward axis of a 3D model")
    prediction: bool = Field(False, description="the script's native materials have mean properties")
    materials: dict[str, Material] = Field({})
    grades: dict[str, str] = Field({}, description="the material that each of the script's tags stands for")
    sections: dict[str, SectionExtras] = Field({}, description='by the script\'s tag, or "default"')
    combinations: tuple[Combination, ...] = ()
    codes: dict[str, dict[str, Any]] = Field({})

    def problems(self) -> Iterator[Problem]:
        if self.units is not None and self.units not in UNIT_SYSTEMS:
            yield ("units",), f"{self.units!r} is not known; {suggest(self.units, list(UNIT_SYSTEMS))}"
        for tag, name in self.grades.items():
            yield from ((("grades", tag), text) for _, text in material_problems(name, self.materials, GRADES, ()))
        for tag, extras in self.sections.items():
            key = ("sections", tag)
            if extras.stirrups:
                yield from material_problems(extras.stirrups.material, self.materials, (Rebar,), (*key, "stirrups"))
            for index, layer in enumerate(extras.frp):
                yield from material_problems(layer.material, self.materials, (Frp,), (*key, "frp", index))
        names = [combination.name for combination in self.combinations]
        for index, name in enumerate(names):
            if name in names[:index]:
                yield ("combinations", index, "name"), f"{name!r} is used twice; list all its steps in one table"

    def extras(self, tag: int) -> SectionExtras:
        return self.sections.get(str(tag)) or self.sections.get("default") or SectionExtras.model_validate({})


def read_checks(path: Path | None) -> Checks:
    source = str(path)
    checks = validate(Checks, parse_toml(read_text(path), source) if path else {}, source)
    if path:
        read_options(source, checks.codes)
    for tag, extras in checks.sections.items():
        read_options(source, checks.codes, extras.codes, ("sections", tag))
    return checks
