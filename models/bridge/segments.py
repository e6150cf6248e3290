"""Which section a girder has at each place: end blocks, haunches, and girders that differ."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.materials.schema import Spec
from opsbridge.models.section import Section
from opsbridge.models.section_build import build_section

if TYPE_CHECKING:
    from .bridge import Bridge


class Blend(NamedTuple):
    """A section that is `share` of the way from one named section to another."""

    start: str
    end: str
    share: float

    def section(self, bridge: "Bridge") -> Section:
        spec = blend(bridge.sections[self.start], bridge.sections[self.end], self.share)
        return build_section(self.start, spec, bridge.materials)


def blend(start: Any, end: Any, share: float) -> Any:
    """Two tables' dimensions mixed. Raises ValueError if they differ in anything else."""
    if start == end:
        return start
    if isinstance(start, Spec) and type(start) is type(end):
        names = [name for name in type(start).model_fields if name != "codes"]
        return start.model_copy(update={name: blend(getattr(start, name), getattr(end, name), share) for name in names})
    if isinstance(start, tuple) and isinstance(end, tuple):
        return tuple(blend(a, b, share) for a, b in zip(start, end, strict=True))
    if isinstance(start, float) and isinstance(end, float):
        return start + (end - start) * share
    raise ValueError


def segment_bounds(bridge: "Bridge") -> list[float]:
    bounds = [x for segment in bridge.girders.segments for x in segment.x or ()]
    lengths = [segment.ends for segment in bridge.girders.segments if segment.ends]
    return bounds + [
        x for start, end in bridge.piece_ends for length in lengths for x in (start + length, end - length)
    ]


def girder_blends(bridge: "Bridge", middles: Array) -> list[list[Blend]]:
    """[girder][bay], each at its bay's middle. With `ends`, a segment starts at the girder's end."""
    count, name = bridge.girders.count, bridge.girders.section
    blends = [[Blend(name, name, 0.0)] * len(middles) for _ in range(count)]
    to_end = np.abs(middles[:, None] - np.ravel(bridge.piece_ends)).min(axis=1)
    for segment in bridge.girders.segments:
        u = to_end / segment.ends if segment.ends else np.interp(middles, segment.x or (0, 1), (0, 1))
        share = {"straight": u, "level-at-start": u**2, "level-at-end": 1 - (1 - u) ** 2}[segment.haunch]
        covered = segment.covers(count, middles) & ((u < 1) | (not segment.ends))
        for girder, bay in np.argwhere(covered):
            found = Blend(segment.section, segment.to_section or segment.section, share[bay] * bool(segment.to_section))
            if found.start > found.end:  # so that mirrored haunches share their sections
                found = Blend(found.end, found.start, 1 - found.share)
            blends[girder][bay] = found._replace(share=round(float(found.share), 6))
    return blends
