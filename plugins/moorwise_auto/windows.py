"""The search for narrow windows, by scanning lines on a grid that is refined where one may hide.

Newton's method overshoots a thin window, and finds only the nearest of several. A scan finds each
window that its line crosses, whatever its width.
"""

from typing import NamedTuple

import numpy as np

from moorwise import Array, Index, Mask, Problem

# Empirical tuning values. Lengths are in standard deviations.
_GRID, _CELL = np.linspace(-2.5, 2.5, 65, retstep=True)  # Its sinh reaches 6, and is finest at 0.
_FINER_GRID = np.linspace(0, 1, 17)
_FINEST_CELL = 1e-11
_NARROW = 0.1
_NUMBERS_AT_ONCE = 1_000_000


class Windows(NamedTuple):
    """A point in each window, the axis along which it was met, and its width along that axis.

    Of those that fail on one line, `probability` is the most that they hold together, and `gap` the
    least distance between two.
    """

    points: Array
    axes: Index = np.empty(0, dtype=np.intp)
    widths: Array = np.empty(0)
    fails: Mask = np.empty(0, dtype=bool)
    probability: float = 0.0
    gap: float = np.inf


def scan(problem: Problem, through: Array, axes: Index, limit: float) -> Windows | None:
    """Find the narrow windows on the lines `through` some points, each along one of the `axes`.

    None means that this would take the count of evaluations beyond `limit`.
    """
    if not len(through):
        return Windows(through)
    # Each line has its own offset, so that no grid keeps in step with periodic windows.
    offsets = _CELL * np.random.default_rng(len(through)).random((len(through), 1))
    lines, t = np.arange(len(through)), np.sinh(_GRID + offsets)
    seen = []
    while len(lines):
        if problem.evaluations + t.size > limit:
            return None
        finer = []
        size = max(_NUMBERS_AT_ONCE // (problem.dimension * t.shape[1]), 1)
        for at in range(0, len(lines), size):
            line, places = lines[at : at + size].repeat(t.shape[1]), t[at : at + size]
            g, switches = problem.steps(_moved(through[line], axes[line], places.ravel()))
            seen.append((line, places.ravel(), g <= 0, np.packbits(switches.T < 0, axis=1)))
            row, first, last = _suspect_cells(switches.reshape(-1, *places.shape))
            finer.append((lines[at + row], places[row, first], places[row, last]))
        lines, lower, upper = map(np.concatenate, zip(*finer, strict=True))
        wide = upper - lower > _FINEST_CELL
        lines, t = lines[wide], (lower[:, None] + np.outer(upper - lower, _FINER_GRID))[wide]
    line, place, widths, fails = _narrow_runs(*map(np.concatenate, zip(*seen, strict=True)))
    points = _moved(through[line], axes[line], place)
    held = np.bincount(line, fails * widths * np.exp(-(place**2) / 2) / np.sqrt(2 * np.pi))
    gap = np.diff(place[fails])[np.diff(line[fails]) == 0].min(initial=np.inf)
    return Windows(points, axes[line], widths, fails, held.max(initial=0), gap)


def _moved(points: Array, axes: Index, places: Array) -> Array:
    points[np.arange(len(points)), axes] = places
    return points


def _suspect_cells(switches: Array) -> tuple[Index, Index, Index]:
    """Return the row and both ends of each stretch of `switches[step, row, place]` to refine.

    That is where two of them change sign, or where one turns back steeply enough to have reached 0.
    """
    changes = np.diff(switches < 0, axis=2)
    crowded = changes.sum(axis=0) > 1
    size = np.abs(switches)
    before, here, after = size[..., :-2], size[..., 1:-1], size[..., 2:]
    turns = (here < before) & (here <= after) & (2 * here < np.maximum(before, after))
    dips = np.asarray((turns & ~changes[..., :-1] & ~changes[..., 1:]).any(axis=0))
    crowded[:, :-1] &= ~dips
    crowded[:, 1:] &= ~dips
    (row, cell), (dip_row, dip) = np.nonzero(crowded), np.nonzero(dips)
    return np.append(row, dip_row), np.append(cell, dip), np.append(cell + 1, dip + 2)


def _narrow_runs(
    line: Index, place: Array, fails: Mask, signs: Array
) -> tuple[Index, Array, Array, Mask]:
    """Give the line, middle, width and failure of each short run that fails or crosses no step."""
    order = np.lexsort((place, line))
    line, place, fails, signs = line[order], place[order], fails[order], signs[order]
    crosses = (signs[1:] != signs[:-1]).any(axis=1)
    ends = np.flatnonzero((np.diff(line) != 0) | np.diff(fails) | (crosses & ~fails[1:]))
    before, last = ends[:-1], ends[1:]
    widths = (place[last] + place[last + 1] - place[before] - place[before + 1]) / 2
    narrow = (line[before] == line[last + 1]) & (widths > _FINEST_CELL) & (widths < _NARROW)
    middle = (before + last + 1)[narrow] // 2
    return line[middle], place[middle], widths[narrow], fails[middle]
