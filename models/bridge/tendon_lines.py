"""The file's tendons in one form, whichever table gave them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array
from opsbridge.materials.schema import Key

from .bridge import Bridge
from .tendon_tables import Draped, Stressing


@dataclass(frozen=True, eq=False)
class TendonLine:
    """One tendon in each of some girders, within one piece."""

    name: str  # by which a stage stresses it
    key: Key
    order: int  # of stressing. The copies of a tendon in successive spans share it
    stressing: Stressing
    area: float
    girders: NDArray[np.bool_]
    x: Array
    y: Array
    z: Array
    smooth: bool
    below_top: bool = False
    debond: float = 0.0

    @property
    def extent(self) -> tuple[float, float]:
        """Where it acts on the concrete."""
        return self.x[0] + self.debond, self.x[-1] - self.debond

    @property
    def landmarks(self) -> list[float]:
        start, end = self.extent
        kinks = [] if self.smooth else self.x[1:-1].tolist()
        return [start, end, start + self.stressing.transfer_length, end - self.stressing.transfer_length, *kinks]


def tendon_lines(bridge: Bridge) -> list[TendonLine]:
    count, lines = bridge.girders.count, []
    prestress, order = bridge.girders.prestress, 0
    for order, tendon in enumerate(prestress.tendons if prestress else (), 1):
        assert prestress
        key = ("girders", "prestress", "tendons", order - 1)
        for ends in bridge.piece_ends:
            shape = (*_draped(tendon, *ends), not tendon.harp)
            lines.append(
                TendonLine(
                    "prestress", key, order, prestress, tendon.area, np.ones(count, bool), *shape, debond=tendon.debond
                )
            )
    for index, table in enumerate(bridge.tendons):
        x, z = np.array(table.points).T
        for y in table.y:
            order += 1
            shape = (x, np.full_like(x, y), z, table.shape == "smooth")
            below_top = table.measured == "below-top"
            lines.append(
                TendonLine(
                    table.name, ("tendons", index), order, table, table.area, table.chosen(count), *shape, below_top
                )
            )
    return lines


def _draped(tendon: Draped, start: float, end: float) -> tuple[Array, Array, Array]:
    harp = min(tendon.harp or np.inf, (end - start) / 2)
    x = np.unique(np.round([start, start + harp, end - harp, end], 6))
    at_end = np.isin(np.arange(len(x)), (0, len(x) - 1))
    return x, np.where(at_end, tendon.y_end, tendon.y_mid), np.where(at_end, tendon.z_end, tendon.z_mid)
