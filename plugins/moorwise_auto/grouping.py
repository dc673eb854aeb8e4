"""Ordering points of failure, and telling which of them belong to the same mode."""

import numpy as np

from moorwise import Array, Index, Mask

# Empirical tuning values.
_INVOLVED_FROM = 0.3  # standard deviations, for a coordinate to count in a mode's signature
_PADDING = 1.0  # a sample covers this many of its standard deviations beyond its extremes


def nearest_first(points: Array) -> Array:
    """Sort points by their distance from the origin."""
    return points[np.argsort(np.sum(points**2, axis=1))]


def earlier_occurrences(values: Array) -> Index:
    """Count how often each value has occurred before."""
    order = np.argsort(values, kind="stable")
    first = np.searchsorted(values[order], values)
    return np.asarray(np.argsort(order) - first)


def one_of_each(points: Array, crossed: Mask, *cells: Array) -> Index:
    """Select the first point of each signature: any `cells`, and the steps crossed or the signs."""
    signs = (
        np.sign(points) * (np.abs(points) > _INVOLVED_FROM) * ~crossed.any(axis=1, keepdims=True)
    )
    signatures = np.hstack([crossed, signs, *cells]).astype(np.int32)
    return np.sort(np.unique(signatures, axis=0, return_index=True)[1])


def _principal_projections(sample: Array, points: Array) -> tuple[Array, Array]:
    """Give both along the coordinates, and along the narrowest principal axis of `sample`."""
    if len(sample) < 4 * sample.shape[1]:  # Too few points to show that axis
        return sample, points
    deviations = sample - sample.mean(axis=0)
    narrowest = np.linalg.eigh(deviations.T @ deviations)[1][:, 0]
    return np.column_stack([sample, sample @ narrowest]), np.column_stack(
        [points, points @ narrowest]
    )


def covers(sample: Array, points: Array) -> Mask:
    """Mark the points that lie within the padded extremes of a mode's `sample`."""
    sample, points = _principal_projections(sample, points)
    padding = _PADDING * sample.std(axis=0)
    inside = (points >= sample.min(axis=0) - padding) & (points <= sample.max(axis=0) + padding)
    return np.asarray(inside.all(axis=1))


def is_same_mode(sample: Array, other: Array) -> bool:
    """Tell whether two samples' means lie within a standard deviation of each other."""
    sample, other = _principal_projections(sample, other)
    apart = np.abs(sample.mean(axis=0) - other.mean(axis=0))
    return bool(np.all(apart <= np.minimum(sample.std(axis=0), other.std(axis=0))))
