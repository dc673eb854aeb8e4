"""Sensitivities from sampled failures, by the score function (likelihood ratio) method.

``dPf/dθ = Pf · E[∂ln f/∂θ | failure]``, where f is the joint density of the variables. It needs no
design point, and no further evaluation of the limit state function. If a change in θ moves the
normal values z at the velocity v(z), the score of a point is ``v'(z) - v(z)·(R⁻¹z)``, where R is
their correlation matrix.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from moorwise._base.arrays import Array, Index
from moorwise._reliability.perturbation import Perturbation
from moorwise._reliability.resampling import resampled
from moorwise._reliability.solver import Estimate
from moorwise._reliability.space import Space

# The velocity is held constant beyond this share of the failures on each side. Only its values on
# the failure surface matter, so the bias is a fraction of this share. Near a bound that moves with
# θ, as a uniform variable's does, the velocity grows without limit: the plain score would be wrong,
# and a wider tail is needed to keep the variance down. The numbers are empirical.
_TAIL, _TAIL_AT_BOUND = 0.005, 0.05
_GROWTH_AT_BOUND = 8.0  # Greatest velocity over the median one
_NODES = 33  # The velocity is interpolated linearly between so many values of z.
_POINTS_FOR_TAILS = 1000
# Bounds on the work: failures times coordinates, and the failures that are kept in any case
_MOST_NUMBERS, _FEWEST_POINTS = 1_000_000, 2500


def beta_by_log_pf(beta: float) -> float:
    """Return dβ / d ln Pf, which is ``-Pf / φ(β)``: Mills' ratio, negated."""
    return float(-np.sqrt(np.pi / 2) * special.erfcx(beta / np.sqrt(2)))


class ScoreFunction:
    """The weighted failures of an `estimate`, ready to be scored for one variable after another."""

    def __init__(self, space: Space, estimate: Estimate) -> None:
        assert estimate.failures is not None and estimate.weights is not None
        weights = estimate.weights / estimate.weights.sum()
        # Markov chains give correlated failures, whose variance the solver's own CoV reveals.
        self._inflation = max((estimate.cov or 0) ** 2 / np.sum(weights**2), 1.0)
        most = max(_MOST_NUMBERS // space.dimension, _FEWEST_POINTS)
        kept, self._weights = resampled(weights, most)
        self._space, self._u = space, np.asfortranarray(estimate.failures[kept])
        self._z, self._whitened = self._u, self._u
        if space.cholesky is not None and space.inverse_cholesky is not None:
            self._z, self._whitened = self._u @ space.cholesky.T, self._u @ space.inverse_cholesky
        self._to_beta = beta_by_log_pf(estimate.beta)

    def slopes(self, perturbation: Perturbation, columns: Index) -> tuple[Array, Array]:
        """Give dβ by the mean and by the standard deviation, and the standard error of each."""
        z = self._z[:, columns]
        for span in self._spans(z):
            nodes, spacing = np.linspace(*span, _NODES, retstep=True)
            velocity = perturbation.velocity(nodes).T
            if np.abs(velocity).max() < _GROWTH_AT_BOUND * np.median(np.abs(velocity)):
                break
        # The velocity is a + b·z in each cell, with a constant cell beyond each end.
        b = np.pad(np.diff(velocity) / spacing, ((0, 0), (1, 1)))
        a = np.hstack([velocity[:, :1], velocity - b[:, 1:] * nodes])
        cell = np.clip((z - (nodes[0] - spacing)) / spacing, 0, _NODES).astype(np.intp).T
        whitened = z.T if self._whitened is self._z else self._whitened[:, columns].T
        scores = np.empty((len(velocity), len(z)))
        for moment, (intercepts, gradients) in enumerate(zip(a, b, strict=True)):
            divergence = gradients.take(cell)
            drift = (intercepts.take(cell) + divergence * z.T) * whitened
            scores[moment] = np.sum(divergence - drift, axis=0)
        scores += self._of_correlation(perturbation)
        mean = scores @ self._weights
        variance = (scores - mean[:, None]) ** 2 @ self._weights**2 * self._inflation
        return self._to_beta * mean, -self._to_beta * np.sqrt(variance)

    def _spans(self, z: Array) -> Iterator[tuple[float, float]]:
        """Yield the values of z that leave a small tail of the failures, and then a wider one."""
        some = slice(None, None, max(len(z) // _POINTS_FOR_TAILS, 1))
        values, years = z[some].ravel(), z.shape[1]
        weights = np.repeat(self._weights[some], years)
        order = np.argsort(values)
        cumulative = np.cumsum(weights[order]) / weights.sum()
        for tail in (_TAIL, _TAIL_AT_BOUND):
            # On the side towards failure, only the one year that fails is out in the tail.
            lower, upper = (tail, tail / years) if weights @ values > 0 else (tail / years, tail)
            low, high = np.interp([lower, 1 - upper], cumulative, values[order])
            yield float(low), float(high)

    def _of_correlation(self, perturbation: Perturbation) -> Array | float:
        """Score the change in the Cholesky factor L: ``uᵀ M u - trace M``, with ``M = L⁻¹ dL``."""
        slopes, inverse = perturbation.cholesky_slopes(self._space), self._space.inverse_cholesky
        if slopes is None or inverse is None:
            return 0.0
        return np.array([np.sum(self._u @ m * self._u, 1) - np.trace(m) for m in inverse @ slopes])
