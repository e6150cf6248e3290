"""Tables 4 and 5 of 8.3.4.2: θ in degrees and β, against the longitudinal strain εx."""

from collections.abc import Callable

import numpy as np

from opsbridge.materials.law import Array

_STRAINS = np.array([-0.20, -0.10, -0.05, 0, 0.125, 0.25, 0.50, 0.75, 1.00, 1.50, 2.00]) / 1000


def _table(text: str) -> Array:
    return np.array([line.split() for line in text.strip().splitlines()], float)


# Each line: vu/f'c, then θ and β for each strain.
TABLE_4 = _table("""
0.075  22.3 6.32  20.4 4.75  21.0 4.10  21.8 3.75  24.3 3.24  26.6 2.94  30.5 2.59  33.7 2.38  36.4 2.23
0.100  18.1 3.79  20.4 3.38  21.4 3.24  22.5 3.14  24.9 2.91  27.1 2.75  30.8 2.50  34.0 2.32  36.7 2.18
0.125  19.9 3.18  21.9 2.99  22.8 2.94  23.7 2.87  25.9 2.74  27.9 2.62  31.4 2.42  34.4 2.26  37.0 2.13
0.150  21.6 2.88  23.3 2.79  24.2 2.78  25.0 2.72  26.9 2.60  28.8 2.52  32.1 2.36  34.9 2.21  37.3 2.08
0.175  23.2 2.73  24.7 2.66  25.5 2.65  26.2 2.60  28.0 2.52  29.7 2.44  32.7 2.28  35.2 2.14  36.8 1.96
0.200  24.7 2.63  26.1 2.59  26.7 2.52  27.4 2.51  29.0 2.43  30.6 2.37  32.8 2.14  34.5 1.94  36.1 1.79
0.225  26.1 2.53  27.3 2.45  27.9 2.42  28.5 2.40  30.0 2.34  30.8 2.14  32.3 1.86  34.0 1.73  35.7 1.64
0.250  27.5 2.39  28.6 2.39  29.1 2.33  29.7 2.33  30.6 2.12  31.3 1.93  32.8 1.70  34.3 1.58  35.8 1.50
""")
# Each line: sxe in mm, then likewise.
TABLE_5 = _table("""
 130 25.4 6.36 25.5 6.06 25.9 5.56 26.4 5.15 27.7 4.41 28.9 3.91 30.9 3.26 32.4 2.86 33.7 2.58 35.6 2.21 37.2 1.96
 250 27.6 5.78 27.6 5.78 28.3 5.38 29.3 4.89 31.6 4.05 33.5 3.52 36.3 2.88 38.4 2.50 40.1 2.23 42.7 1.88 44.7 1.65
 380 29.5 5.34 29.5 5.34 29.7 5.27 31.1 4.73 34.1 3.82 36.5 3.28 39.9 2.64 42.4 2.26 44.4 2.01 47.4 1.68 49.7 1.46
 500 31.2 4.99 31.2 4.99 31.2 4.99 32.3 4.61 36.0 3.65 38.8 3.09 42.7 2.46 45.5 2.09 47.6 1.85 50.9 1.52 53.4 1.31
 750 34.1 4.46 34.1 4.46 34.1 4.46 34.2 4.43 38.9 3.39 42.3 2.82 46.9 2.19 50.1 1.84 52.6 1.60 56.3 1.30 59.0 1.10
1000 36.6 4.06 36.6 4.06 36.6 4.06 36.6 4.06 41.2 3.20 45.0 2.62 50.2 2.00 53.7 1.66 56.3 1.43 60.2 1.14 63.0 0.95
1500 40.8 3.50 40.8 3.50 40.8 3.50 40.8 3.50 44.5 2.92 49.2 2.32 55.1 1.72 58.9 1.40 61.8 1.18 65.8 0.92 68.6 0.75
2000 44.3 3.10 44.3 3.10 44.3 3.10 44.3 3.10 47.1 2.71 52.3 2.11 58.7 1.52 62.8 1.21 65.7 1.01 69.7 0.76 72.4 0.62
""")


def look_up(table: Array, key: Array, strain: Callable[[float | Array], Array]) -> tuple[Array, Array, Array]:
    """θ, β and the heading of the first column whose own θ gives a `strain` within that heading.

    The headings read "≤", so a cell holds as it stands and nothing is interpolated. Beyond the last row or column
    that row or column is returned, which the caller must not accept. An unknown key or strain gives NaN.
    """
    cells = table[np.minimum(np.searchsorted(table[:, 0], key), len(table) - 1)]
    thetas, betas = cells[:, 1::2], cells[:, 2::2]
    strains = np.stack([strain(theta) for theta in thetas.T], axis=1)
    fits = strains <= _STRAINS[: thetas.shape[1]]
    fits[:, -1] = True
    rows, columns = np.arange(len(key)), fits.argmax(axis=1)
    unknown = np.where(np.isnan(key) | np.isnan(strains[:, -1]), np.nan, 0.0)
    return thetas[rows, columns] + unknown, betas[rows, columns] + unknown, _STRAINS[columns] + unknown
