"""Small bridges for the tests of earthquakes."""

import numpy as np
from bridges import BEAM, analysed, changed

from opsbridge.postproc.bridge.earthquake_findings import read_earthquake

G, H, E, DECK = 9806.65, 6000, 30_000, 2e6  # DECK is the weight on the pier, N
HOOPS = {"material": "bar", "diameter": 16, "spacing": 90, "closed": True}
COLUMN = {
    "parts": [{"material": "c", "diameter": 1000}],
    "bars": [{"material": "bar", "count": 20, "diameter": 28, "ring": 860}],
    "stirrups": HOOPS,
}
# The mass lies 300 mm above its bearing, so a force along the bridge also bends the girder: e²L/3EI, mm/N.
ROCKING = 300**2 * 10_000 / (3 * (E * 300 * 600**3 / 12 + 200_000 * 6000 * 250**2))
FLAT = {"table": [[0, 0.3], [10, 0.3]]}
# Along the bridge, one mass on one column: a heavy load on a fixed bearing, and a girder that slides at its far end.
ONE_PIER = changed(
    BEAM,
    sections__column=COLUMN,
    sections__beam__bars=[{"material": "bar", "area": 3000, "z": z} for z in (50, 550)],
    supports=[{"bearing": "fixed", "pier": {"section": "column", "height": H, "elements": 2}}, {"bearing": "guided"}],
    loads=[{"name": "mass", "kind": "DC", "force": DECK / 1e3, "x": [0], "y": [0]}],
    traffic={"model": "none", "roadway": 3000},
    analysis__element_length=5000,
    analysis__steps_per_decade=1,
    codes={"tcvn11823-5": {"seismic_zone": 2}},
    earthquake={"spectrum": FLAT},
)


def shaken(tables, folder):
    return read_earthquake(analysed(tables, folder))


def save_record(folder, values, step=0.01, name="record.csv"):
    """Accelerations in g."""
    rows = "".join(
        f"{time:.4f},{value:.6f}\n" for time, value in zip(step * np.arange(len(values)), values, strict=True)
    )
    (folder / name).write_text("time (s),acceleration (g)\n" + rows, encoding="utf-8")
    return name
