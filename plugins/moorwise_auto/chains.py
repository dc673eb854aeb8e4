"""From single points of failure to a sample of the failure mode that each belongs to."""

import math
from collections.abc import Callable

import numpy as np

from moorwise import Array, Index, Mask, Problem

# Empirical tuning values. Lengths are in standard deviations.
_BLOCKS, _SWEEPS = 16, 3
_SHRINK_FACTORS = np.array([0.12, 0.25, 0.38, 0.5, 0.62, 0.75, 0.87])
_COARSE_FACTOR = 0.45
_PROBE_LENGTHS = np.array([1e-4, 1e-3, 5e-3, 0.02, 0.08, 0.3, 1.5])
_MOST_PROBE_NUMBERS = 8_000_000
_WIDEST_SPREAD = 0.6  # along a coordinate that the mode bounds
_BOUNDED_AT_ONCE = 2  # coordinates moved in a step, at first
_HIGHEST_RATE = 0.7  # the chance that a step moves a bounded coordinate
_TARGET_ACCEPTANCE = 0.35
_FREE_RATE = 0.4  # the chance that a step draws a free coordinate afresh
_FEWEST_STEPS, _STEPS_PER_BOUNDED, _MOST_STEPS = 45, 6, 120
_THIN, _STEPS_PER_E_FOLD = 0.01, 20  # for chains to spread along a thin mode across the axes
_KEPT_STATES, _KEPT_APART = 4, 6
_DIFFERENTIAL_EVERY = 3
_DIFFERENTIAL_SCALES = (0.3, 0.7, 1.5)

PRUNING_COST = _BLOCKS * _SWEEPS + 2 * _BLOCKS * len(_SHRINK_FACTORS) + 2
"""The most evaluations that `pruned` takes for one point, with two for looking at its steps."""


def pruned(
    problem: Problem,
    rng: np.random.Generator,
    u: Array,
    keep: Callable[[Array], Mask],
    rest: Array,
    held: int | None,
) -> Array:
    """Move each failure towards the origin, coordinate by coordinate, while it still fails.

    Coordinates that play no part end at `rest`, which is at or beside the origin, so what is left
    is like a minimal cut set. Only the points that `keep` then marks are taken further.
    The coordinate `held` stays, since a move along it could land in another window.
    """

    def placed(u: Array) -> Array:
        return np.where(u == 0, rest, u) if rest.any() else u

    def fails(u: Array) -> Mask:
        return problem.probe(placed(u)) <= 0

    u, free = u.copy(), np.arange(u.shape[1]) != held
    for _ in range(_SWEEPS):
        blocks = _random_blocks(rng, free & (u != 0))
        for block in blocks:
            trial = np.where(block, 0, u)
            rows = np.flatnonzero(block.any(axis=1))
            rows = rows[fails(trial[rows])]
            u[rows] = trial[rows]
        if all(block.sum(axis=1).max() <= 1 for block in blocks):
            break
    u = u[keep(u)]
    before = u.copy()
    _shrink(fails, rng, u, free & (u != 0))
    # The factors are coarse for a coordinate that started far out, so that one gets another turn.
    _shrink(fails, rng, u, (u != 0) & (np.abs(u) < np.abs(before) * _COARSE_FACTOR))
    return placed(u)


def sampling_cost(dimension: int, chains: int, width: float) -> int:
    """Return the most evaluations that `sample_modes` takes for one start."""
    return 2 * len(_probe_lengths(width)) * dimension + (_MOST_STEPS + _burn_in(width)) * chains


def sample_modes(
    problem: Problem, rng: np.random.Generator, starts: Array, chains: int, width: float
) -> Array:
    """Run Markov chains within the failure domain, and return `[start, state, coordinate]`.

    Crank-Nicolson steps, scaled to the mode's width along each axis, alternate with
    differential-evolution steps (ter Braak), which follow a narrow mode that lies across the axes.
    `width` is the least that a mode is known to have.
    """
    spreads = _spreads(problem, starts, _probe_lengths(width))[:, None]
    bounded = spreads < 1
    counts = np.maximum(bounded.sum(axis=2, keepdims=True), 1)
    rates = np.minimum(_BOUNDED_AT_ONCE / counts, _HIGHEST_RATE)
    steps = int(np.clip(_STEPS_PER_BOUNDED * counts.max(), _FEWEST_STEPS, _MOST_STEPS))
    if np.any(np.sum(spreads < _WIDEST_SPREAD / 2, axis=2) > 1):
        steps += _burn_in(width)
    u, states = starts[:, None].repeat(chains, axis=1), []
    for left in reversed(range(steps)):
        differential = chains > 2 and left % _DIFFERENTIAL_EVERY == 1
        if differential:
            difference = u[:, rng.permutation(chains)] - u[:, rng.permutation(chains)]
            proposed = u + rng.choice(_DIFFERENTIAL_SCALES, (chains, 1)) * difference * bounded
            log_ratio = np.sum(u**2 - proposed**2, axis=2) / 2
            accepted = log_ratio > -rng.standard_exponential(log_ratio.shape)
        else:
            spread = spreads * (rng.random(u.shape) < np.where(bounded, rates, _FREE_RATE))
            proposed = np.sqrt(1 - spread**2) * u + spread * rng.standard_normal(u.shape)
            accepted = np.ones(u.shape[:2], dtype=bool)
        accepted[accepted] = problem.probe(proposed[accepted]) <= 0
        u = np.where(accepted[..., None], proposed, u)
        if not differential:  # Move more coordinates at once while that is accepted.
            surplus = accepted.mean(axis=1) - _TARGET_ACCEPTANCE
            rates = np.clip(rates * np.exp(surplus)[:, None, None], 1 / counts, _HIGHEST_RATE)
        if left < _KEPT_STATES * _KEPT_APART and not left % _KEPT_APART:
            states.append(u)
    return np.concatenate(states, axis=1)


def _shrink(
    fails: Callable[[Array], Mask], rng: np.random.Generator, u: Array, chosen: Mask
) -> None:
    """Scale the `chosen` coordinates in place, each by the least factor at which it still fails."""
    for block in _random_blocks(rng, chosen):
        rows = np.flatnonzero(block.any(axis=1))
        trials = u[rows] * np.where(block[rows], _SHRINK_FACTORS[:, None, None], 1)
        failed = fails(trials.reshape(-1, u.shape[1])).reshape(len(trials), -1)
        moved = np.flatnonzero(failed.any(axis=0))
        u[rows[moved]] = trials[failed.argmax(axis=0)[moved], moved]


def _random_blocks(rng: np.random.Generator, chosen: Mask) -> list[Mask]:
    """Deal each point's `chosen` coordinates at random into a few blocks."""
    ranks: Index = np.argsort(np.argsort(rng.random(chosen.shape) - chosen, axis=1), axis=1)
    count = min(chosen.sum(axis=1).max(initial=0), _BLOCKS)
    return [chosen & (ranks % count == k) for k in range(count)]


def _burn_in(width: float) -> int:
    """Return the steps in which differential evolution spreads chains that start `width` apart."""
    return int(_STEPS_PER_E_FOLD * math.log(_THIN / min(width, _THIN)))


def _probe_lengths(width: float) -> Array:
    """Extend the usual lengths down to a fraction of `width`, by factors of 4."""
    count = math.ceil(math.log(max(4 * _PROBE_LENGTHS[0] / width, 1), 4))
    return np.append(_PROBE_LENGTHS[0] / 4.0 ** np.arange(count, 0, -1), _PROBE_LENGTHS)


def _spreads(problem: Problem, starts: Array, lengths: Array) -> Array:
    """Return a step for each coordinate, from how far failure extends along it; 1 if unbounded."""
    dimension = starts.shape[1]
    offsets = np.concatenate([lengths, -lengths])
    everywhere = starts.size * len(offsets) * dimension <= _MOST_PROBE_NUMBERS
    row, column = np.nonzero((starts != 0) | everywhere)
    probes = starts[row][:, None].repeat(len(offsets), axis=1)
    probes[np.arange(len(row)), :, column] += offsets
    fails = problem.probe(probes.reshape(-1, dimension)) <= 0
    inside = fails.reshape(len(row), 2, len(lengths)).cumprod(axis=2)
    width = (inside * lengths).max(axis=2).sum(axis=1)
    spreads = np.ones(starts.shape)
    bounded = np.clip(width, lengths[0], _WIDEST_SPREAD)
    spreads[row, column] = np.where(inside.all(axis=(1, 2)), 1, bounded)
    return spreads
