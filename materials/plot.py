"""Pictures of laws."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from .law import Law

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # safe for colour-blind readers


def plot_laws(laws: Law | Mapping[str, Law], path: str | PathLike[str] | None = None) -> "Figure":
    """Draws each law to its limits, with a panel for compression and one for tension, and saves it if given a path.

    A cross marks an ultimate limit and a ring marks an event.
    """
    from matplotlib.figure import Figure

    named = {"": laws} if isinstance(laws, Law) else laws
    signs = [sign for sign in (-1, 1) if any(_shows(law, sign) for law in named.values())]
    figure = Figure(figsize=(2.4 + 3.4 * len(signs), 3.6), layout="constrained")
    for sign, axes in zip(signs, figure.subplots(1, len(signs), squeeze=False)[0], strict=True):
        _panel(axes, named, sign)
    if any(named):
        lines = {str(line.get_label()): line for axes in figure.axes for line in axes.get_legend_handles_labels()[0]}
        figure.legend(lines.values(), lines, loc="outside lower center", ncols=1 + 2 * len(signs), frameon=False)
    if path:
        figure.savefig(path, dpi=100)
    return figure


def _shows(law: Law, sign: int) -> bool:
    """Steel's compression mirrors its tension, and is left out."""
    line = law.polyline()
    return bool((sign * line.stresses > 0).any()) and not (sign < 0 and line.symmetric)


def _panel(axes: "Axes", laws: Mapping[str, Law], sign: int) -> None:
    labelled: dict[str, tuple[float, float]] = {}  # each name once, where it is farthest out
    for index, (label, law) in enumerate(laws.items()):
        if not _shows(law, sign):
            continue
        colour, corners = _COLOURS[index % len(_COLOURS)], sign * law.polyline().strains
        end = sign * law.ultimate[sign > 0]
        if np.isinf(end):
            end = corners.max() * (1 if law.stress(sign * corners.max()) == 0 else 4)
        strains = np.union1d(np.linspace(0, end, 300), corners[(corners > 0) & (corners < end)])
        axes.plot(
            1e3 * strains, sign * law.stress(sign * strains), "--" if index % 2 else "-", color=colour, label=label
        )
        for limit in (limit for limit in law.limits if 0 < sign * limit.strain <= end):
            x, y = 1e3 * sign * limit.strain, sign * float(law.stress(limit.strain))
            axes.plot(x, y, "x" if limit.ultimate else "o", color=colour, markerfacecolor="white", clip_on=False)
            if limit.ultimate or len(laws) == 1:
                labelled[limit.name] = max(labelled.get(limit.name, (0, 0)), (x, y))
    for name, point in labelled.items():
        axes.annotate(name, point, (6, 0), textcoords="offset points", va="center", fontsize=8)
    axes.margins(x=0.32 if labelled else 0.05, y=0.08)
    axes.set(title="Compression" if sign < 0 else "Tension", xlabel="Strain, ‰", ylabel="Stress, MPa")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
