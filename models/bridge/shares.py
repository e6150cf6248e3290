"""How the deck passes a load across to the girders."""

import numpy as np

from opsbridge.materials.law import Array


def girder_shares(girders: Array, y: Array) -> Array:
    """(..., girder, 2): the force, and the force times its lever, that a unit load at each y puts on each girder.

    These are the end forces of a strip of deck held by the girders either side, or of an overhang.
    """
    y = np.asarray(y, float)
    shares = np.zeros((y.size, len(girders), 2))
    place, each = y.ravel(), np.arange(y.size)
    inside = np.clip(place, girders[0], girders[-1])
    if len(girders) == 1:
        shares[:, 0, 0] = 1
    else:
        left = np.minimum(np.searchsorted(girders, inside, side="right"), len(girders) - 1) - 1
        gap = girders[left + 1] - girders[left]
        u = (inside - girders[left]) / gap
        shares[each, left] = np.stack([1 - 3 * u**2 + 2 * u**3, gap * u * (1 - u) ** 2], axis=1)
        shares[each, left + 1] = np.stack([3 * u**2 - 2 * u**3, -gap * u**2 * (1 - u)], axis=1)
    shares[each, np.where(place < inside, 0, -1), 1] += place - inside
    return shares.reshape(*y.shape, len(girders), 2)


def band_shares(girders: Array, left: float, right: float) -> Array:
    """`girder_shares` of a unit load spread evenly from `left` to `right`."""
    edges = np.concatenate([[left], girders[(girders > left) & (girders < right)], [right]])
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    gauss = middles + halves * np.array([[-1], [1]]) / np.sqrt(3)  # exact, as the shares are cubic between girders
    return np.einsum("p,qpgc->gc", halves, girder_shares(girders, gauss)) / (right - left)
