"""The nearest design point that can be found, and the doubts about it."""

import functools

import attrs
import numpy as np

from moorwise import Array, Doubt, Index, Mask
from moorwise_form import probes
from moorwise_form.search import search
from moorwise_form.surface import DesignPoints, Surface, variants_of

SECOND_POINT = Doubt(
    "there is evidence of a second design point, which this Pf leaves out; use the auto solver"
)
CURVED = Doubt(
    "the failure surface is curved enough to move Pf by more than 10% from FORM's; "
    "use the auto solver"
)
UNCHECKED = Doubt("max_evaluations left no room to look for curvature or a second design point")
COMPETING = Doubt(
    "the model has several ways to fail that lie close together, and a design point counts only "
    "one, so Pf may be far too low; use the auto solver"
)
NOISY = (
    "the margin is noisy, as when a model prints few digits, so its gradient was taken over a "
    "wider step than gradient_step"
)

# Empirical tuning values. Lengths are in standard deviations.
_PROBE_ROUNDS = 3
_SAME_POINT = 0.05
_NEARER_BY = 1e-3
_FALLBACK_DISTANCES = np.array([1.0, -1.0, 4.0, -4.0])


@attrs.define
class Nearest:
    """For each sweep point: its design point, and what the probes around it found."""

    points: DesignPoints
    second: Mask
    curved: Mask
    log_correction: Array
    noisy: bool
    of_model: tuple[str, ...]
    unchecked: bool = False

    @property
    def warnings(self) -> dict[str, Mask]:
        """Each warning, and the sweep points to which it applies."""
        return {
            SECOND_POINT: self.second,
            CURVED: self.curved,
            **{text: np.ones(len(self.second), bool) for text in self.of_model},
            NOISY: np.full(len(self.second), self.noisy),
            UNCHECKED: np.full(len(self.second), self.unchecked),
        }


def from_origin(surface: Surface, variant: Index | None = None) -> DesignPoints:
    """Search from the origin, and from a few other points if that fails."""
    count, dimension = 1 if variant is None else len(variant), surface.problem.dimension
    points = search(surface, np.zeros((count, dimension)), variant)
    # A symmetric g has no gradient at the origin, and a flat one none near it.
    for start in _fallback_starts(dimension):
        if not len(rows := points.unconverged):
            break
        points[rows] = search(surface, np.tile(start, (len(rows), 1)), variants_of(variant, rows))
    return points


def find(surface: Surface, variant: Index | None = None) -> Nearest:
    """Find a design point, probe around it, and move to any nearer one that the probes show."""
    problem, points = surface.problem, from_origin(surface, variant)
    count, dimension = points.alpha.shape
    second, curved = np.zeros((2, count), bool)
    nearest = Nearest(
        points,
        second,
        curved,
        np.zeros(count),
        noisy=bool(surface.noise),
        of_model=(COMPETING,) * problem.has_competing_modes + problem.step_warnings,
    )
    rows = np.flatnonzero(~np.isnan(points.beta))
    for _ in range(_PROBE_ROUNDS):
        if not len(rows):
            break
        if not surface.affords(len(rows) * probes.cost(dimension)):
            nearest.unchecked = True
            break
        seen = probes.probe(surface, points[rows], variants_of(variant, rows))
        nearest.curved[rows], nearest.log_correction[rows] = seen.curved, seen.log_correction
        rows = rows[seen.unexplained]
        if len(rows):
            other = search(surface, seen.restart[seen.unexplained], variants_of(variant, rows))
            rows = _take_nearer(nearest, rows, other)
    return nearest


def _take_nearer(nearest: Nearest, rows: Index, other: DesignPoints) -> Index:
    """Record where the restarted searches ended. Return the rows that moved to a nearer point."""
    known = nearest.points[rows]
    # A restart that returns to the same point shows that the surface wraps around the origin.
    same = np.linalg.norm(other.u - known.u, axis=1) < _SAME_POINT
    nearest.curved[rows[same]], nearest.log_correction[rows[same]] = True, np.inf
    nearest.second[rows[~same]] = True
    nearer = np.flatnonzero(~same & (np.abs(other.beta) < np.abs(known.beta) - _NEARER_BY))
    nearest.points[rows[nearer]] = other[nearer]
    return rows[nearer]


@functools.cache
def _fallback_starts(dimension: int) -> Array:
    """Return points along a direction that lies in no plane of symmetry."""
    direction = np.random.default_rng(0).uniform(0.5, 1.5, dimension)
    return np.outer(_FALLBACK_DISTANCES, direction / np.linalg.norm(direction))
