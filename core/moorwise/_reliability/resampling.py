"""Fewer points that stand for a weighted sample, where working with them all would be slow."""

import numpy as np

from moorwise._base.arrays import Array, Index


def thinned(weights: Array, most: int) -> tuple[Index, Array]:
    """Choose at `most` so many points, and give the chance that each had of being chosen.

    This is systematic sampling with probability in proportion to weight: heavy points are all kept.
    """
    if most >= len(weights):
        return np.arange(len(weights)), np.ones(len(weights))
    chances = np.minimum(weights * most / weights.sum(), 1)
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return kept, chances[kept]


def resampled(weights: Array, most: int) -> tuple[Index, Array]:
    """Choose points as `thinned` does, and give their new weights, which sum to 1."""
    kept, chances = thinned(weights, most)
    weights = weights[kept] / chances
    return kept, weights / weights.sum()
