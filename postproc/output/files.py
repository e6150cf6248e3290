"""The output folder. Each file appears whole or not at all, and never beside one left by an earlier run."""

import io
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from PIL.PngImagePlugin import PngInfo

from opsbridge.postproc.assessment import Assessment

from .language import Translator
from .report import Picture, report_page
from .tables import write_csv, write_workbook

if TYPE_CHECKING:
    from .maps import Map

_OURS = b"Software\0opsbridge"  # as a PNG file holds it. Other pictures in `maps` are the user's own


@contextmanager
def _whole(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with _whole(path) as draft:
        draft.write_text(text, encoding="utf-8")


def _clear(folder: Path) -> None:
    for name in ("report.html", "checks.xlsx", "checks.csv", "utilisation.vtu"):
        (folder / name).unlink(missing_ok=True)
    for path in (folder / "maps").glob("*.png"):
        if path.is_file() and _OURS in path.read_bytes()[:200]:
            path.unlink()


def _write_map(item: "Map", folder: Path) -> Picture:
    mark, buffer = PngInfo(), io.BytesIO()
    mark.add(b"tEXt", _OURS)
    item.image.save(buffer, "PNG", pnginfo=mark, compress_level=3)
    with _whole(folder / f"{item.name}.png") as draft:
        draft.write_bytes(buffer.getvalue())
    return Picture(item.name, item.layer, buffer.getvalue(), item.image.height > 0.7 * item.image.width)


def _write_tables(assessment: Assessment, folder: Path, say: Translator) -> None:
    with _whole(folder / "checks.csv") as draft:
        write_csv(assessment.records, draft)
    with _whole(folder / "checks.xlsx") as draft:
        write_workbook(assessment, draft, say)


def write_all(assessment: Assessment, folder: Path, say: Translator) -> list[str]:
    folder.mkdir(parents=True, exist_ok=True)
    _clear(folder)
    if not any(len(body.cells) for body in assessment.bodies):
        _write_tables(assessment, folder, say)
        write_text(folder / "report.html", report_page(assessment, say))
        return []

    from .maps import NO_OPENGL, Atlas
    from .vtu import mesh

    atlas = Atlas(assessment, say)
    with atlas.renderer, ThreadPoolExecutor(1) as compressor:
        _write_tables(assessment, folder, say)
        with _whole(folder / "utilisation.vtu") as draft:
            mesh(atlas.cells, assessment.complete).write(draft, "vtu")
        (folder / "maps").mkdir(exist_ok=True)
        jobs = [compressor.submit(_write_map, item, folder / "maps") for item in atlas.maps()]
        pictures = [job.result() for job in jobs]
        notes = [] if atlas.renderer.worked else [say(NO_OPENGL)]
    write_text(folder / "report.html", report_page(assessment, say, atlas.cells, atlas.layers, pictures, notes))
    return notes
