"""One map as a picture: its title, views, labels and legend."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from opsbridge.postproc.assessment import Assessment

from .cells import FAIL, Cells, Indices, Outcome
from .language import Translator
from .layers import FAILING, FRP, HATCH, OWN, STRIPE, TENDON, Key, Layer, Paint, rgb, round_step
from .raster import Raster, patterns
from .summary import CONDITIONS, INCOMPLETE, clause, place, ratio
from .views import FINE, View

_MARGIN, _GUTTER = 30, 90  # the gutter, left of a view, holds the girders' names
_INK, _MUTED, _RULE, _WARNING = "#1b2430", "#566070", "#aab1bb", "#8a4b00"
_LABEL_WIDTH, _LABEL_HEIGHT = 330, 88
_VIEWS = {
    "3d": "3D view",
    "plan": "Plan",
    "elevation": "Elevation",
    "deck": "3D view with the deck",
    "deformed": "3D view",
    "building": "3D view",
}


def view_width(conditions: int) -> int:
    return 1420 if conditions == 1 else 920


@cache
def _font(size: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    """matplotlib's DejaVu Sans, which has every Vietnamese letter."""
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")
    return ImageFont.truetype(str(path), size, layout_engine=ImageFont.Layout.BASIC)


def worst_points(cells: Cells, outcome: Outcome, most: int) -> list[int]:
    """Records to label: the worst of each check that governs somewhere, then of each member, failures first."""
    governing = np.unique(outcome.record[~np.isnan(outcome.utilisation) & ~cells.accessory]).tolist()
    governing.sort(key=lambda index: cells.records[index].severity, reverse=True)
    least = 0.7 * min(cells.records[governing[0]].utilisation, 1) if governing else 0
    governing = [index for index in governing if cells.records[index].utilisation >= least]
    chosen: dict[int, tuple[str, str]] = {}
    for status in ("fail", "pass"):
        for key in ("check", "member"):
            seen = {getattr(cells.records[index], key) for index in chosen}
            for index in governing:
                record = cells.records[index]
                text = record.check, ratio(record, 2)
                repeats = status == "pass" and text in chosen.values()
                if record.status == status and getattr(record, key) not in seen:
                    seen.add(getattr(record, key))
                    if not repeats:
                        chosen[index] = text
    return list(chosen)[:most]


class Sheet:
    """Drawn from the top down, with a column for each condition of the bridge."""

    def __init__(
        self,
        assessment: Assessment,
        cells: Cells,
        layer: Layer,
        rasters: Sequence[Raster],
        say: Translator,
        abreast: bool = False,
    ) -> None:
        """Each raster is a row; or if `abreast`, each is a column."""
        self._cells, self._layer, self._say = cells, layer, say
        self._column = rasters[0].view.size[0] // FINE + _GUTTER + _MARGIN
        self._width = self._column * len(layer.paints) + 2 * _MARGIN
        height = 700 + sum(raster.view.size[1] // FINE + 300 for raster in rasters)
        self._image = Image.new("RGB", (self._width, height), "white")
        self._draw = ImageDraw.Draw(self._image)
        self._y = 22
        self._labelled = any(p.outcome and (p.outcome.utilisation >= 0).any() for p in layer.paints.values())
        self._heading(assessment, rasters[0].view, all(raster.view.ghost.any() for raster in rasters))
        for row in [rasters] if abreast else [[raster] * len(layer.paints) for raster in rasters]:
            top = bottom = self._y
            for column, (condition, paint) in enumerate(layer.paints.items()):
                self._y = top
                self._panel(_MARGIN + column * self._column, row[column], condition, paint)
                bottom = max(bottom, self._y)
            self._y = bottom
        thin = {str(role) for raster in rasters for role in np.unique(cells.role[cells.surface[1][raster.view.thin]])}
        absent = {colour for role, colour in (("tendon", TENDON), ("frp", FRP)) if role not in thin}
        self._legend([key for key in layer.keys if key.colour not in absent])
        self.image = self._image.crop((0, 0, self._width, self._y))

    def _text(
        self, at: tuple[float, float], text: str, size: int, colour: str = _INK, anchor: str = "la",
        bold: bool = False, room: float = math.inf,
    ) -> float:  # fmt: skip
        """Returns its width. Text that is too long shrinks a little, then is cut."""
        text, least = " ".join(text.split())[:200], size * 3 // 4
        while (width := _font(size, bold).getlength(text)) > room and len(text) > 2:
            size, text = (size - 1, text) if size > least else (size, text[:-2] + "…")
        self._draw.text((round(at[0]), round(at[1])), text, colour, _font(size, bold), anchor)
        return width

    def _heading(self, assessment: Assessment, view: View, deck_hidden: bool) -> None:
        say, room = self._say, self._width - 2 * _MARGIN
        self._text((_MARGIN, self._y), self._layer.title[:1].upper() + self._layer.title[1:], 32, bold=True, room=room)
        frame, remarks = self._cells.frame, [say(_VIEWS[view.name])]
        if deck_hidden:
            remarks.append(say("deck hidden"))
        if view.name == "elevation" and len(view.names) > 1:
            remarks.append(say("girders drawn one above another"))
        if view.shortened > 1:
            remarks.append(say("lengths drawn {n} times shorter", n=view.shortened))
        if view.magnified:
            remarks.append(say("displacements × {n}", n=f"{view.magnified:g}"))
        self._text((_MARGIN, self._y + 44), f"{assessment.title[:80]}  ·  {', '.join(remarks)}", 21, _MUTED, room=room)
        self._y += 88
        if frame:
            self._text((_MARGIN, self._y - 8), say(frame.title), 24, bold=True, room=room)
            self._y += 34
        if assessment.analysed and not assessment.complete:
            self._draw.rectangle((_MARGIN, self._y, self._width - _MARGIN, self._y + 44), "#ffe9c2", _WARNING, 2)
            warning = f"{say('INCOMPLETE')}. {say(INCOMPLETE)}"
            self._text((_MARGIN + 14, self._y + 22), warning, 22, _WARNING, "lm", bold=True, room=room - 28)
            self._y += 60

    def _panel(self, left: int, raster: Raster, condition: str, paint: Paint) -> None:
        view, room = raster.view, self._column - _MARGIN
        if condition:
            self._text((left, self._y), self._say(CONDITIONS.get(condition, condition)), 26, bold=True, room=room)
            self._draw.line((left, self._y + 38, left + room, self._y + 38), _RULE, 2)
            self._y += 52
        labels_top = self._y
        self._y += _LABEL_HEIGHT + 34 if self._labelled else 0
        corner = left + (_GUTTER if view.names else _GUTTER // 2), self._y
        # Where it has no value of its own, its purple would be taken for one of a field's.
        valued = paint.values is None or np.isfinite(paint.values[self._cells.role == "frp"]).any()
        picture = raster.picture(self._layer, paint, with_frp=condition != "before" and bool(valued))
        self._image.paste(picture, corner)
        for name, down in view.names.items():
            self._text((corner[0] - 6, self._y + down / FINE), name, 20, anchor="rm", room=_GUTTER + _MARGIN - 14)
        if paint.outcome:
            self._mark_hidden_failures(raster, paint.outcome, corner)
            self._labels(raster, paint.outcome, corner, (left, labels_top), room)
        self._y += picture.height + 10
        if view.axis:
            self._axis(corner[0], picture.width, *view.axis)
        self._y += 12

    def _mark_hidden_failures(self, raster: Raster, outcome: Outcome, corner: tuple[int, int]) -> None:
        """A failure that is behind something, or thinner than a pixel, must still be seen."""
        zone, failing = self._cells.zone, outcome.status == FAIL
        hidden = np.flatnonzero(failing & ~np.isin(zone, zone[failing & raster.visible]))
        _, first = np.unique(zone[hidden], return_index=True)
        for x, y in np.unique(raster.view.centres[hidden[first], :2] // (8 * FINE), axis=0) * 8 + 4 + corner:
            self._draw.text((x, y), "✖", FAILING, _font(18), "mm", stroke_width=2, stroke_fill="white")

    def _labels(
        self, raster: Raster, outcome: Outcome, corner: tuple[int, int], at: tuple[int, int], room: int
    ) -> None:
        spots: dict[int, list[float]] = {}
        for index in worst_points(self._cells, outcome, room // (_LABEL_WIDTH)):
            own: Indices = np.flatnonzero((outcome.record == index) & ~self._cells.accessory)
            other_view = raster.view.name == "deck" or self._cells.role[own[0]] == "deck"
            if other_view and not raster.visible[own].any() and outcome.status[own[0]] != FAIL:
                continue  # a girder's would seem to be the deck's, and the deck's a girder's
            spots[index] = np.add(raster.spot(own, [x - corner[0] for x, _ in spots.values()]), corner).round().tolist()
        order = sorted(spots, key=lambda index: spots[index][0])
        shown = [self._cells.records[index] for index in order]
        lengths = [(_font(21).getlength(self._say(r.check)) + 118, _font(19).getlength(place(r)) + 20) for r in shown]
        wanted = max([240, *map(max, lengths)])
        width = min(round(wanted), room // max(len(order), 1) - 12)
        lefts = _spread([spots[index][0] - width / 2 for index in order], width + 12, at[0], at[0] + room - width)
        bottom = at[1] + _LABEL_HEIGHT
        for count, (index, left) in enumerate(zip(order, lefts, strict=True)):
            record, (x, y) = self._cells.records[index], spots[index]
            colour = FAILING if record.status == "fail" else _INK
            start = min(max(x, left + 14), left + width - 14)
            elbow = bottom + 8 + 6 * (count if x < start else len(order) - 1 - count)
            self._draw.line([(x, corner[1]), (x, y)], "white", 4)  # or a red leader would vanish on a failing cell
            self._draw.line([(start, bottom), (start, elbow), (x, elbow), (x, y)], colour, 2)
            self._draw.text((x, y), "●", colour, _font(16), "mm", stroke_width=2, stroke_fill="white")
            self._draw.rectangle((left, at[1], left + width, bottom), "white", colour, 2 if colour == FAILING else 1)
            used = self._text((left + 10, at[1] + 30), ratio(record, 2), 26, colour, "ls", bold=True) + 20
            self._text((left + used, at[1] + 30), self._say(record.check), 21, colour, "ls", room=width - used - 8)
            self._text((left + 10, at[1] + 55), clause(record), 19, _MUTED, "ls", room=width - 18)
            self._text((left + 10, at[1] + 79), place(record), 19, _MUTED, "ls", room=width - 18)

    def _axis(self, left: int, width: int, low: float, high: float) -> None:
        step = round_step((high - low) / 12)
        self._draw.line((left, self._y, left + width, self._y), _RULE, 1)
        for tick in step * np.arange(math.ceil(low / step), math.floor(high / step) + 1):
            x = left + (tick - low) / (high - low) * width
            self._draw.line((x, self._y, x, self._y + 7), _MUTED, 1)
            self._text((x, self._y + 10), f"{tick / 1000 + 0.0:g} m", 19, _MUTED, "ma")
        self._y += 36

    def _legend(self, keys: list[Key]) -> None:
        layer, x, band = self._layer, _MARGIN + 14.0, 64 if len(self._layer.ticks) < 8 else 84
        band = min(band, (self._width - 100) // max(len(layer.ticks) - 1, 1))
        self._y += 6
        for count, tick in enumerate(layer.ticks):
            last = count == len(layer.ticks) - 1
            limit = last and layer.palette[-1] == FAILING
            self._text((x, self._y + 34), tick, 19, anchor="ma", bold=limit, room=band - 4)
            if not last:
                self._draw.rectangle((x, self._y, x + band, self._y + 27), layer.palette[OWN + count], _MUTED)
                x += band
            elif limit:
                self._draw.rectangle((x, self._y - 7, x + 4, self._y + 33), "black")
                x += 5
            else:
                x += 50
        start = x if layer.ticks and x < self._width / 2 else _MARGIN + 14
        for key in keys:
            if x + 54 + _font(20).getlength(key.text) > self._width - _MARGIN:
                x, self._y = start, self._y + (38 if start > 100 or not layer.ticks else 64)
                x += 70 * (start > 100)
            self._swatch(round(x), key)
            x += 54 + self._text((x + 54, self._y + 14), key.text, 20, anchor="lm") + 28
        self._y += 76 if layer.ticks else 50

    def _swatch(self, x: int, key: Key) -> None:
        pixels = np.full((28 * FINE, 44 * FINE, 3), rgb(key.colour), np.uint8)
        if key.pattern:
            striped = key.pattern == "stripes"
            ink = STRIPE if striped else HATCH
            pixels[patterns(44 * FINE, 28 * FINE) & (1 if striped else 2) > 0] = rgb(ink)
        self._image.paste(Image.fromarray(pixels).reduce(FINE), (x, self._y))
        self._draw.rectangle((x, self._y, x + 44, self._y + 27), outline=_MUTED)


def _spread(wanted: list[float], pitch: float, least: float, most: float) -> list[float]:
    """Places near the wanted ones, at least `pitch` apart."""
    placed: list[float] = []
    for count, position in enumerate(wanted):
        lowest = placed[-1] + pitch if placed else least
        placed.append(min(max(position, lowest), most - pitch * (len(wanted) - 1 - count)))
    return placed
