"""Kinks: g as the least, or the greatest, of a few smooth pieces.

A model with several ways to fail returns the least of their margins. One Gaussian process rounds
off the creases, and learns slowly everywhere because of them. Here the evaluations are divided
among pieces, by alternating between fitting planes and assigning each point to the lowest plane
(Magnani and Boyd, Convex piecewise-linear fitting). A division is kept only where it makes the data
much more likely.
"""

import numpy as np

from moorwise import Array, Index
from moorwise_surrogate.gaussian_process import GaussianProcess, Pieces

# All empirical.
_MAX_PIECES, _MAX_FIRST_PIECES = 5, 4
_POINTS_PER_COEFFICIENT = 1.5
_STARTS = 24
_PLAIN_STEPS, _WEIGHTED_STEPS = 5, 4
_RIDGE = 1e-7
_UNWARPED_SHARE = 0.5
_MOST_PIECES_SHARE, _FEWER_PIECES_SHARE = 0.5, 0.3
_SHUFFLED_SHARE = 0.15
_RELABELLINGS = 3


def updated(old: GaussianProcess, points: Array, g: Array, known: int) -> GaussianProcess:
    """Refit a piecewise process, giving each point after the first `known` its likeliest piece."""
    new = old.likeliest_pieces(points[known:], g[known:])
    pieces, theta = Pieces(np.append(old.pieces.labels, new), old.pieces.sign), old.hyperparameters
    # Mend the labels first, since one wrong label would spoil the hyperparameters.
    pieces = _relabelled(GaussianProcess(points, g, [theta], pieces, fit=False)).pieces
    return _relabelled(GaussianProcess(points, g, [theta], pieces))


def proposed(
    smooth: GaussianProcess, best: GaussianProcess, rng: np.random.Generator
) -> GaussianProcess | None:
    """Fit a new division, into about as many pieces as the `best` process has, or one more."""
    size, inputs = smooth.points.shape
    known = best.pieces.count
    # Where there are three pieces, two may fit no better than one.
    wanted = known + 1 if known > 1 else int(rng.integers(2, _MAX_FIRST_PIECES + 1))
    count = int(min(wanted, _MAX_PIECES, size / (inputs + 1) / _POINTS_PER_COEFFICIENT))
    if count < 2:
        return None
    if known > 1 and rng.random() > _MOST_PIECES_SHARE:
        count = max(min(known - int(rng.random() < _FEWER_PIECES_SHARE), count), 2)
    values, whitening = smooth.values, smooth.whitening
    if rng.random() < _UNWARPED_SHARE:  # Pieces of very different slopes mislead the smooth fit.
        values, whitening = smooth.g / (np.abs(smooth.g).max() or 1), np.eye(size)
    labels = _first_labels(smooth.points, best.pieces, count, rng)
    divisions = [_divide(smooth.points, values, whitening, labels, sign) for sign in (1, -1)]
    _, pieces = min(divisions, key=lambda division: division[0])
    if pieces.count < 2:
        return None
    return _relabelled(GaussianProcess(smooth.points, smooth.g, [None], pieces))


def _relabelled(process: GaussianProcess) -> GaussianProcess:
    """Move points to the pieces that the other points predict for them, while that helps."""
    for _ in range(_RELABELLINGS):
        trials = [
            GaussianProcess(process.points, process.g, [process.hyperparameters], pieces, fit=False)
            for pieces in process.other_divisions()
        ]
        best = min([process, *trials], key=lambda trial: trial.cost)
        if best is process:
            break
        process = best
    return process


def _divide(
    points: Array, values: Array, whitening: Array, labels: Index, sign: int
) -> tuple[float, Pieces]:
    """Fit the least of some planes to ``sign * values``, from each row of `labels` at once.

    Ordinary least squares has the wider basin. The last steps, and the misfit, are weighted by the
    smooth process's `whitening`, which discounts what mere curvature explains.
    """
    size, count = len(points), int(labels.max()) + 1
    basis, values = np.column_stack([np.ones(size), points]), sign * values
    best_misfit, best_labels = np.inf, labels[0]
    for step in range(_PLAIN_STEPS + _WEIGHTED_STEPS):
        member = labels[:, :, None] == np.arange(count)
        design = (member[..., None] * basis[:, None, :]).reshape(_STARTS, size, -1)
        target = values
        if step >= _PLAIN_STEPS:
            design, target = whitening.T @ design, values @ whitening
        normal = design.mT @ design
        normal += np.eye(normal.shape[1]) * _RIDGE * (1 + normal)  # Some pieces have few points.
        planes = np.linalg.solve(normal, (target @ design)[..., None]).reshape(_STARTS, count, -1)
        heights = np.where(member.any(axis=1)[..., None], planes @ basis.T, np.inf)
        labels = heights.argmin(axis=1)
        misfits = np.sum(((values - heights.min(axis=1)) @ whitening) ** 2, axis=1)
        if misfits.min() < best_misfit:
            best_misfit, best_labels = misfits.min(), labels[np.argmin(misfits)]
    return best_misfit, Pieces(best_labels, sign)


def _first_labels(points: Array, known: Pieces, count: int, rng: np.random.Generator) -> Index:
    """Divide the points by direction; or cut a piece off the `known` ones, or disturb them."""
    seeds = points[rng.integers(1, len(points), (_STARTS, count))]
    directions = seeds / np.linalg.norm(seeds, axis=2, keepdims=True).clip(1e-9)
    alignment = directions @ points.T
    labels: Index = alignment.argmax(axis=1)
    half = _STARTS // 2
    if count == known.count:
        shuffled = rng.random((half, len(points))) < np.linspace(0, _SHUFFLED_SHARE, half)[:, None]
        labels[:half] = np.where(shuffled, labels[:half], known.labels)
    elif count == known.count + 1:
        cuts = np.quantile(alignment[:half, 0], 1 - 1 / (2 * count), axis=1, keepdims=True)
        labels[:half] = np.where(alignment[:half, 0] > cuts, known.count, known.labels)
    return labels
