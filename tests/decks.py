"""A small bridge with a shell deck, and meshes for it."""

from pathlib import Path

import numpy as np
from bridges import BEAM, changed, finished, model_of

from opsbridge._analysis.shell_linear import ElasticShell
from opsbridge.models.bridge.shell_import import deck_mesh
from opsbridge.models.bridge.shell_structure import ShellModel


def layers(diameter, spacing, *depths):
    return [{"material": "bar", "diameter": diameter, "spacing": spacing, "depth": depth} for depth in depths]


# Three 400 × 700 girders at 1.8 m over 6 m, under a deck of 220 mm that reaches 0.8 m beyond them.
DECKED = changed(
    BEAM,
    sections__beam={
        "parts": [{"material": "c", "b": 400, "h": 700}],
        "bars": [{"material": "bar", "area": 3000, "z": 60}, {"material": "bar", "area": 400, "z": 650}],
        "stirrups": {"material": "bar", "diameter": 12, "spacing": 125, "into_deck": True},
    },
    layout__spans=[6000],
    girders={"section": "beam", "count": 3, "spacing": 1800},
    deck={
        "material": "deck",
        "width": 5200,
        "thickness": 220,
        "bars": layers(16, 150, 60, 164),
        "shell": {"element_size": 440, "transverse_bars": layers(16, 125, 44, 180)},
    },
    diaphragms={"material": "deck", "per_span": 2, "b": 250, "h": 500},
    traffic__roadway=4600,
    analysis__element_length=2000,
    analysis__steps_per_decade=1,
)


def shell_of(tables, folder=Path()):
    """The elastic shell model, and the grillage's stiffness."""
    model = model_of(tables)
    stiffness = finished(model).stiffness
    return ElasticShell(ShellModel.of(model, deck_mesh(model, folder / "bridge.toml")), stiffness), stiffness


def irregular(skew=0.0, along=17, shaken=35.0):
    """Points and quadrilaterals for `DECKED` that know nothing of its rows, with every inner node moved."""
    ys = np.concatenate([[-2600, -2200], np.linspace(-1800, 1800, 11), [2200, 2600]])
    ys[[1, -2]] = -2190, 2190
    x, y = np.meshgrid(np.linspace(0, 6000, along + 1), ys, indexing="ij")
    shake = np.random.default_rng(1).uniform(-shaken, shaken, (2, *x.shape))
    x[1:-1] += shake[0, 1:-1]
    y += shake[1] * ~np.isin(ys, (-2600, -2190, -1800, 0, 1800, 2190, 2600)) * 0.8
    node = np.arange(x.size).reshape(x.shape)
    cells = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4)
    cells = np.array([np.roll(cell, k)[:: 1 if k % 3 else -1] for k, cell in enumerate(cells)])
    return np.stack([x + y * np.tan(np.radians(skew)), y, 0 * x], axis=-1).reshape(-1, 3), cells


def abaqus(points, cells, kind="S4R"):
    nodes = "".join(f"{k}, {x:.4f}, {y:.4f}, {z:.4f}\n" for k, (x, y, z) in enumerate(points, 1))
    elements = "".join(f"{k}, " + ", ".join(map(str, cell + 1)) + "\n" for k, cell in enumerate(cells, 1))
    return f"*Heading\n** Bản mặt cầu\n*Part, name=Deck\n*Node\n{nodes}\n*Element, type={kind}\n{elements}*End Part\n"


def gmsh(points, cells):
    """Format 2.2, with a line element as Gmsh writes on each curve."""
    nodes = "".join(f"{k} {x:.7f} {y:.7f} {z:.7f}\n" for k, (x, y, z) in enumerate(points, 1))
    quads = "".join(f"{k} 3 2 1 1 " + " ".join(map(str, cell + 1)) + "\n" for k, cell in enumerate(cells, 2))
    return (
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(points)}\n{nodes}$EndNodes\n"
        f"$Elements\n{len(cells) + 1}\n1 1 2 1 1 1 2\n{quads}$EndElements\n"
    )


def with_mesh(folder, name, text, tables=DECKED, **keys):
    (folder / name).write_text(text, encoding="utf-8")
    changes = {f"deck__shell__{key}": value for key, value in keys.items()}
    return changed(tables, deck__shell__element_size=None, deck__shell__mesh=name, **changes)
