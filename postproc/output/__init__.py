"""Tables, maps and the report of an assessment. VTK and matplotlib are imported only when something is drawn."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsbridge.materials.errors import InputError
from opsbridge.materials.schema import suggest
from opsbridge.postproc.assessment import Assessment

from .language import Translator

if TYPE_CHECKING:
    from PIL.Image import Image

__all__ = ["draw_map", "to_pyvista", "write_outputs", "write_viewer"]


def write_outputs(assessment: Assessment, folder: Path | str, language: str = "en") -> list[str]:
    """Writes the tables, the maps and the report into `folder`, and returns notes for the user."""
    from .files import write_all

    return write_all(assessment, Path(folder), Translator(language))


def write_viewer(assessment: Assessment, path: Path | str, language: str = "en") -> None:
    """Writes the interactive 3D map as a page of its own."""
    from .files import write_text
    from .report import viewer_page

    write_text(Path(path), viewer_page(_with_shape(assessment), Translator(language)))


def draw_map(
    assessment: Assessment, name: str = "utilisation", view: str | None = None, language: str = "en"
) -> "Image":
    """One map as a Pillow image, which Jupyter shows. `name` is that of its file in `maps/`, as "check-shear"."""
    from .maps import Atlas

    atlas = Atlas(_with_shape(assessment), Translator(language))
    with atlas.renderer:
        layers = {layer.name: layer for layer in atlas.layers}
        for kind, asked, known in (("map", name, list(layers)), ("view", view, list(atlas.views))):
            if asked is not None and asked not in known:
                raise InputError(f"there is no {kind} {asked!r}; {suggest(asked, known)}")
        return atlas.draw(layers[name], view).image


def to_pyvista(assessment: Assessment) -> Any:
    """The contents of `utilisation.vtu` as a `pyvista.UnstructuredGrid`."""
    import pyvista

    from .cells import Cells
    from .vtu import mesh

    return pyvista.from_meshio(mesh(Cells(_with_shape(assessment).bodies, assessment.records), assessment.complete))


def _with_shape(assessment: Assessment) -> Assessment:
    if not any(len(body.cells) for body in assessment.bodies):
        raise InputError(f"{assessment.title}: has no shape to draw; read its checks in checks.csv or report.html")
    return assessment
