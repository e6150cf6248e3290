"""A bridge file."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from opsbridge.materials import Material
from opsbridge.materials.schema import Problem, Spec, validate, within
from opsbridge.materials.units import Number
from opsbridge.models.files import parse_toml
from opsbridge.models.section import Section
from opsbridge.models.section_build import build_section
from opsbridge.models.section_spec import SectionSpec

from .action_tables import CombinationTable, LoadValues, OtherActions, Rating
from .cantilevers import Cantilevers, expanded
from .earthquake_tables import Earthquake
from .load_tables import Load, Traffic
from .stage_tables import Prop, Schedule, StageTable
from .stretch import Stretch
from .support_tables import Bearing, Support
from .tables import Damage, Deck, Diaphragms, Girders, Layout, Settings, Strengthening
from .tendon_tables import TendonTable


class Bridge(Spec):
    name: str = "Bridge"
    humidity: Annotated[Number, within(20, 100)] = 80.0
    materials: dict[str, Material]
    sections: dict[str, SectionSpec]
    layout: Layout
    girders: Girders
    tendons: Annotated[tuple[TendonTable, ...], Field(max_length=1000)] = ()
    deck: Deck | None = None
    diaphragms: Diaphragms | None = None
    supports: tuple[Support, ...] = ()
    props: tuple[Prop, ...] = ()
    loads: tuple[Load, ...] = ()
    traffic: Traffic
    actions: OtherActions = OtherActions()
    values: LoadValues = LoadValues()
    combinations: dict[str, CombinationTable] = {}  # noqa: RUF012 - pydantic copies it
    rating: Rating | None = None
    schedule: Schedule = Schedule()
    stages: Annotated[tuple[StageTable, ...], Field(max_length=200)] = ()
    cantilevers: Cantilevers | None = None
    earthquake: Earthquake | None = None
    analysis: Settings = Settings()
    damage: tuple[Damage, ...] = ()
    strengthening: tuple[Strengthening, ...] = ()
    details: tuple[dict[str, Any], ...] = ()  # local checks, as in a section file
    codes: dict[str, dict[str, Any]] = {}  # noqa: RUF012 - pydantic copies it

    def problems(self) -> Iterator[Problem]:
        from .consistency import bridge_problems  # it reads this class

        return bridge_problems(self)

    def material(self, name: str) -> Any:
        return self.materials[name]

    def section(self, name: str) -> Section:
        return build_section(name, self.sections[name], self.materials)

    @property
    def girder_section(self) -> Section:
        """Its soffit is z = 0 for the whole bridge, and every other girder section hangs from its top."""
        return self.section(self.girders.section)

    @property
    def girder_section_names(self) -> list[str]:
        others = (name for segment in self.girders.segments for name in (segment.section, segment.to_section) if name)
        return list(dict.fromkeys([self.girders.section, *others]))

    @property
    def pieces(self) -> list[list[float]]:
        """The x of the bearings of each length of girder that is made in one. x is 0 at the first bearing."""
        runs = [self.layout.spans] if self.layout.continuous else [(span,) for span in self.layout.spans]
        start, pieces = 0.0, []
        for spans in runs:
            pieces.append([start, *(start + np.cumsum(spans)).tolist()])
            start = pieces[-1][-1] + 2 * self.girders.overhang
        return pieces

    @property
    def piece_ends(self) -> list[tuple[float, float]]:
        return [(piece[0] - self.girders.overhang, piece[-1] + self.girders.overhang) for piece in self.pieces]

    @property
    def units(self) -> list[list[int]]:
        """The pieces between one open joint and the next."""
        pieces = list(range(len(self.pieces)))
        return [[piece] for piece in pieces] if self.layout.joints == "open" else [pieces]

    @property
    def hogs(self) -> bool:
        """Whether the girders are continuous over any pier."""
        return len(self.layout.spans) > 1 and (self.layout.continuous or self.layout.joints == "made-continuous")

    @property
    def has_later_pour(self) -> bool:
        parts = (part for name in self.girder_section_names for part in self.sections[name].parts)
        return any(part.stage for part in parts) or bool(self.deck and not self.deck.monolithic)

    def support(self, index: int) -> Support:
        return self.supports[index] if self.supports else Support()

    def bearing(self, piece: int, line: int) -> Bearing:
        """The kind of this piece's first, second or later line of bearings, which stands on support `piece + line`."""
        if given := self._given_bearing(piece, line):
            return given
        unit = next(unit for unit in self.units if piece in unit)
        others = {self._given_bearing(other, k) for other in unit for k in range(len(self.pieces[other]))}
        return "fixed" if (piece, line) == (unit[0], 0) and others <= {None, "guided", "free"} else "guided"

    def _given_bearing(self, piece: int, line: int) -> Bearing | None:
        kinds = self.support(piece + line).bearing
        return kinds[0 if line else -1] if kinds else None

    @property
    def listed_stages(self) -> tuple[StageTable, ...]:
        """The file's stages, or those that its schedule stands for."""
        if self.stages:
            return self.stages
        schedule, whole = self.schedule, (Stretch(),)
        stages = [StageTable(name="transfer", day=schedule.stress, erect=whole)]
        if self.has_later_pour:
            stages.append(StageTable(name="deck", day=schedule.deck, deck=whole))
        stages.append(StageTable(name="finishes", day=schedule.finishes))
        if self.strengthening:
            stages.append(StageTable(name="strengthening", day=schedule.strengthening, strengthen=True))
        return tuple(stages)

    @property
    def built_in(self) -> tuple[StageTable, ...]:
        """The listed stages, with a stop after each stressing, and ending on a stage in which everything is hard."""
        listed, has_tendons = list(self.listed_stages), bool(self.tendons or self.girders.prestress)
        later = [listed.pop()] if listed[-1].strengthen else []
        stages: list[StageTable] = []

        def add(stage: StageTable) -> bool:
            """Says whether it is the state in which the bridge can open."""
            stresses = has_tendons and bool(stage.erect or stage.stress or (stages and stages[-1].cast))
            loading = {
                key: getattr(stage, key) for key in ("move", "load", "unload", "cast", "deck") if getattr(stage, key)
            }
            if stresses and loading:
                stages.append(stage.model_copy(update={key: type(value)() for key, value in loading.items()}))
                stage, stresses = (
                    StageTable(name=f"{stage.name}, loaded", day=stage.day).model_copy(update=loading),
                    False,
                )
            stages.append(stage)
            return not (stresses or stage.cast or stage.deck)

        finished = [add(stage) for stage in listed][-1]
        while not finished:
            last = stages[-1]
            finished = add(StageTable(name=f"after {last.name}", day=last.day + bool(last.cast or last.deck)))
        return (*stages, *(stage.model_copy(update={"day": max(stage.day, stages[-1].day)}) for stage in later))


def typed_bridge(text: str, source: str) -> Bridge:
    """As the user wrote it."""
    return validate(Bridge, parse_toml(text, source), source)


def read_bridge(text: str, source: str) -> Bridge:
    """With its shorthand written out, ready to mesh."""
    return expanded(typed_bridge(text, source))
