"""A section file: materials, sections, the demands on them, and local checks."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from shapely import Point

from opsbridge.materials import InputError, Material
from opsbridge.materials.schema import Key, Problem, Spec, dotted, input_error, suggest, validate

from .demand_spec import DemandSpec, TableSpec
from .demand_table import read_table
from .files import parse_toml, read_text
from .section import Section
from .section_build import build_section, section_problems
from .section_spec import SectionSpec

Source = str | os.PathLike[str] | Mapping[str, Any]
_MOST_MESSAGES = 60
_KINDS = {
    "name": str,
    **dict.fromkeys(("materials", "sections", "codes"), Mapping),
    **dict.fromkeys(("demands", "details", "compare", "printed"), list),
}
_OTHER_FILES = {"girders": ("a bridge file", "run"), "waffle": ("a waffle deck", "waffle")}


@dataclass(frozen=True)
class SectionFile:
    source: str = ""
    title: str = ""
    digest: str = ""  # SHA-256 of the input
    materials: dict[str, Any] = field(default_factory=dict)
    specs: dict[str, SectionSpec] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)  # as `build_section` leaves them
    demands: list[DemandSpec] = field(default_factory=list)  # each with its `name` and `section`
    codes: dict[str, dict[str, Any]] = field(default_factory=dict)
    details: list[Any] = field(default_factory=list)
    study: dict[str, list[Any]] = field(default_factory=dict)  # the tables that `opsbridge compare` reads
    faulty: set[str] = field(default_factory=set)  # materials and sections that are left out for their problems

    def stage(self, demand: DemandSpec) -> int | None:
        """The last stage that exists under this demand, or None for the finished section with its FRP."""
        if demand.stage is None and demand.state in ("transfer", "construction"):
            return min(part.stage for part in self.sections[str(demand.section)].parts)
        return demand.stage


class Problems:
    """Gathers input errors, so that a user sees them all at once."""

    def __init__(self) -> None:
        self._lines: dict[str, None] = {}

    def __bool__(self) -> bool:
        return bool(self._lines)

    def add(self, message: object) -> None:
        self._lines.update(dict.fromkeys(str(message).splitlines()))

    @contextmanager
    def gathered(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def stop_if_any(self) -> None:
        lines = list(self._lines)
        if len(lines) > _MOST_MESSAGES:
            lines[_MOST_MESSAGES:] = [f"and {len(lines) - _MOST_MESSAGES} more"]
        if lines:
            raise InputError("\n".join(lines))


class _Materials(Spec):
    materials: dict[str, Material]


def read_section_file(given: Source, table: str | os.PathLike[str] | None, problems: Problems) -> SectionFile:
    """All that is sound in a file, or in a mapping of the same keys. What is not goes into `problems`."""
    if isinstance(given, Mapping):
        source, title, folder, text, data = "sections", "Sections", Path(), repr(given), dict(given)
    else:
        path = Path(given)
        source, title, folder, text = str(path), path.stem, path.parent, read_text(path)
        data = parse_toml(text, source)
    problems.add(input_error(source, list(_drop_misshapen(data))))
    digest = hashlib.sha256(text.encode())
    file = SectionFile(source, data.get("name", title), codes=data.get("codes", {}), details=data.get("details", []))
    file.study.update({key: data[key] for key in ("compare", "printed") if key in data})
    for name, material in data.get("materials", {}).items():
        with problems.gathered():
            file.materials.update(validate(_Materials, {"materials": {name: material}}, source).materials)
    file.faulty.update(data.get("materials", {}).keys() - file.materials.keys())
    for name, section in data.get("sections", {}).items():
        with problems.gathered():
            _add_section(file, name, validate(SectionSpec, section, source, ("sections", name)))
    names = list(data.get("sections", {}))
    file.faulty.update(names - file.sections.keys())

    for index, demand in enumerate(data.get("demands", [])):
        _add_demand(file, demand, names, f"demand {index + 1}", source, ("demands", index), problems)
    if table or "demand_table" in data:
        with problems.gathered():
            path, spec = _table(data.get("demand_table", {}), table, source, folder)
            for line, row in read_table(path, spec, names):
                _add_demand(file, row, names, f"row {line}", f"{path}: row {line}", (), problems)
            digest.update(path.read_bytes())
    return replace(file, digest=digest.hexdigest())


def _drop_misshapen(data: dict[str, Any]) -> Iterator[Problem]:
    for key, value in list(data.items()):
        if key == "demand_table" or (key in _KINDS and isinstance(value, _KINDS[key])):
            continue
        del data[key]
        if key not in _KINDS:
            other = _OTHER_FILES.get(key)
            hint = f"; this looks like {other[0]}, which `opsbridge {other[1]}` takes" if other else ""
            yield (key,), f"unknown key; {suggest(str(key), [*_KINDS, 'demand_table'])}{hint}"
        else:
            cures = {str: "text in quotes", Mapping: f"tables headed [{key}.NAME]", list: f"tables headed [[{key}]]"}
            yield (key,), f"should be {cures[_KINDS[key]]}"
    for code, options in data.get("codes", {}).items():
        if not isinstance(options, Mapping):
            yield ("codes", code), "should be a table headed [codes.CODE]"
            data["codes"] = {name: table for name, table in data["codes"].items() if name != code}
    for index, detail in enumerate(data.get("details", [])):
        if not isinstance(detail, Mapping):
            yield ("details", index), "should be a table headed [[details]]"


def _add_section(file: SectionFile, name: str, spec: SectionSpec) -> None:
    file.specs[name], key = spec, ("sections", name)
    users: tuple[Any, ...] = (*spec.parts, *spec.bars, *spec.tendons, *spec.frp, *filter(None, [spec.stirrups]))
    if any(user.material in file.faulty for user in users):
        return
    problems = list(section_problems(spec, file.materials, key))
    for index, tendon in enumerate(spec.tendons):
        if tendon.prestrain and tendon.bond in ("unbonded", "external"):
            at = (*key, "tendons", index, "prestrain")
            problems.append((at, "an unbonded tendon does not follow the concrete beside it; give `fpe`"))
        point = Point(tendon.y, tendon.z)
        if late := [part.stage for part in spec.parts if part.stage > tendon.stage and part.polygon().contains(point)]:
            problems.append(((*key, "tendons", index, "stage"), f"is before its concrete is cast; set it to {late[0]}"))
    if problems:
        raise input_error(file.source, problems)
    file.sections[name] = build_section(name, spec, file.materials)


def _table(data: Any, override: str | os.PathLike[str] | None, source: str, folder: Path) -> tuple[Path, TableSpec]:
    spec = validate(TableSpec, {"file": data} if isinstance(data, str) else data, source, ("demand_table",))
    if override:
        return Path(override), spec
    if not spec.file:
        raise input_error(source, [(("demand_table", "file"), "is missing; add it, or give --demands")])
    return folder / spec.file, spec


def _add_demand(
    file: SectionFile, data: Any, sections: list[str], name: str, source: str, key: Key, problems: Problems
) -> None:
    if isinstance(data, Mapping):
        data = {"name": name, **({"section": sections[0]} if len(sections) == 1 else {}), **data}
        if (section := data.get("section")) not in sections:
            fault = "is missing" if section is None else f"{section!r} is not under [sections]"
            problems.add(f"{source}: {dotted((*key, 'section'))}: {fault}; {suggest(str(section or ''), sections)}")
    try:
        demand = validate(DemandSpec, data, source, key)
    except InputError as error:
        problems.add(error)
        return
    if demand.section in file.sections:
        file.demands.append(demand)
        for at, text in _history_problems(file, demand):
            problems.add(input_error(source, [((*key, *at), text)]))


def _history_problems(file: SectionFile, demand: DemandSpec) -> Iterator[Problem]:
    """What the demand's limit state needs to know of how the section was built."""
    spec, last = file.specs[str(demand.section)], file.stage(demand)
    stages = {part.stage for part in spec.parts if last is None or part.stage <= last}
    if not stages:
        yield ("stage",), f"no part of {demand.section!r} is cast by stage {last}; raise it"
    if len(stages) > 1 and demand.M_noncomposite is None and demand.state not in ("strength", "extreme"):
        cure = "give the moment that the first pour carries alone, or 0 if it is propped"
        yield ("M_noncomposite",), f"is missing, and {demand.section!r} is cast in stages; {cure}"
    for index, tendon in enumerate(spec.tendons if demand.state == "transfer" else ()):
        if tendon.fpe and not tendon.fpt and tendon.stage <= (last or 0):
            where = dotted(("sections", str(demand.section), "tendons", index, "fpt"))
            yield ("state",), f"transfer needs the prestress before the long-term losses; give {where}"
