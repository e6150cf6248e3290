"""What the `[[details]]` tables of flexure and prestress share."""

from typing import Any

import numpy as np

from opsbridge.materials import Concrete
from opsbridge.materials.schema import suggest
from opsbridge.models.demands import Demands, State
from opsbridge.models.section import Section

from ..standard import Case, Detail, DetailError, Surroundings
from .options import Options


class OfSection(Detail):
    section: str

    def concrete_section(self, around: Surroundings[Options]) -> Section:
        if self.section not in around.sections:
            raise DetailError(
                "section", f"{self.section!r} is not defined; {suggest(self.section, list(around.sections))}"
            )
        section = around.sections[self.section]
        if not all(isinstance(part.material, Concrete) for part in section.parts):
            raise DetailError("section", "has UHPC in it, which this clause does not cover; name a concrete section")
        return section


def case_of(section: Section, options: Options, state: State, M: float, **others: Any) -> Case[Options]:
    """One row of forces, for a local check that leans on the section checks."""
    return Case(section, Demands(state, M=np.array([M]), **others), options)
