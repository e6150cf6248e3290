"""A bridge as its file describes it, before any analysis."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from opsbridge.models.bridge.bridge import read_bridge
from opsbridge.models.bridge.fit import build_model
from opsbridge.models.examples import file_or_example
from opsbridge.models.files import read_text
from opsbridge.models.writing import toml_text
from opsbridge.postproc.assessment import Assessment

from .bodies import bridge_pieces
from .frames import planned_frames


def preview(bridge: str | Path | Mapping[str, Any]) -> Assessment:
    """The shape and stages of a file, an example by name, or the file's tables. Draw it like any other assessment."""
    path = Path("bridge") if isinstance(bridge, Mapping) else file_or_example(bridge)
    text = toml_text(bridge, str(path)) if isinstance(bridge, Mapping) else read_text(path)
    model = build_model(read_bridge(text, str(path)), str(path))
    pieces = bridge_pieces(model)
    bodies, stages = [piece.body for piece in pieces], planned_frames(model, pieces)
    return Assessment(model.bridge.name, [], bodies, {}, complete=False, stages=stages, analysed=False)
