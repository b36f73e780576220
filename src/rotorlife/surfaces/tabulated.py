"""A costly function of wind speed and turbulence at very many records, by a table that checks itself."""

from collections.abc import Callable

import numpy as np

FEWEST_RECORDS = 5000  # with fewer, every record is evaluated
_FEWEST_IN_A_CELL = 6
_SPACING = np.array([[0.05], [0.15]])  # in ln V and ln I
_STENCIL = np.arange(-1, 3)
_LINES = 2**12  # more than a grid has in either direction

# From wind speeds, turbulence intensities and layers to a row of values for each of some quantities.
Function = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def tabulated(
    function: Function, wind_speed: np.ndarray, turbulence: np.ndarray, layer: np.ndarray, tolerance: float
) -> np.ndarray:
    """`function` at the records, where it may be another function in each whole-numbered `layer`.

    In a cell of a grid in ln V and ln I that has many records, they are interpolated by cubics through
    the 4 x 4 nearest nodes. The cell's record nearest to its centre, where that errs most, is evaluated too.
    If it is missed by more than `tolerance`, as at a kink, all the records of the cell and of those beside
    it are evaluated.
    """
    if len(layer) < FEWEST_RECORDS:
        return function(wind_speed, turbulence, layer)
    (usable,) = np.nonzero(np.minimum(wind_speed, turbulence) > 1e-3)
    lines, within = np.divmod(np.log([wind_speed[usable], turbulence[usable]]) / _SPACING + _LINES // 2, 1)
    keys = (layer[usable] * _LINES + lines[0].astype(int)) * _LINES + lines[1].astype(int)
    order = np.lexsort([np.abs(within - 0.5).max(axis=0), keys])
    cells, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    full = sizes >= _FEWEST_IN_A_CELL
    if not full.any():
        return function(wind_speed, turbulence, layer)
    kept = order[full.repeat(sizes)]
    rows, within, cells, sizes = usable[kept], within[:, kept], cells[full], sizes[full]
    firsts = sizes.cumsum() - sizes

    nodes, places = np.unique(
        cells[:, None, None] + _LINES * _STENCIL[:, None] + _STENCIL, return_inverse=True
    )
    conditions = np.exp((np.array([nodes // _LINES, nodes]) % _LINES - _LINES // 2) * _SPACING)
    probes = (each[rows[firsts]] for each in (wind_speed, turbulence, layer))
    found = function(*map(np.append, (*conditions, nodes // _LINES**2), probes))
    along, across = map(_weights, within)
    weights, places = (along[:, :, None] * across[:, None]).reshape(-1, 16), places.reshape(-1, 16)
    values = np.empty((len(found), len(layer)))
    with np.errstate(invalid="ignore"):
        for own, at_nodes in zip(values, found, strict=True):
            own[rows] = np.einsum("ij,ij->i", weights, at_nodes[places].repeat(sizes, axis=0))
        good = (np.abs(values[:, rows[firsts]] - found[:, nodes.size :]) <= tolerance).all(axis=0)
    good = ~np.isin(cells[:, None] + [0, 1, -1, _LINES, -_LINES], cells[~good]).any(axis=1)
    rest = np.full(len(layer), True)
    rest[rows[good.repeat(sizes)]] = False
    if rest.any():
        values[:, rest] = function(wind_speed[rest], turbulence[rest], layer[rest])
    return values


def _weights(x: np.ndarray) -> np.ndarray:
    """Lagrange's, of the nodes at -1, 0, 1 and 2."""
    a, b, c = x + 1, x - 1, x - 2
    return np.column_stack([-x * b * c / 6, a * b * c / 2, -a * x * c / 2, a * x * b / 6])
