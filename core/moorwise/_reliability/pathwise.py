"""Sensitivities from the slope of g at sampled failures: the pathwise method.

If g moves at the rate ``ġ = ∂g/∂θ``, a failure is made safe by a step of ``-g / ġ`` in θ. The
density of these steps at 0, signed by their direction, is the slope of ln Pf. Unlike the score
function, this is no noisier for a variable of little scatter, or of many years. But it costs
evaluations, and cannot see a variable that acts through a step in g.
"""

import functools

import numpy as np

from moorwise._base.arrays import Array, Index
from moorwise._base.errors import UndefinedMargin
from moorwise._reliability.perturbation import Perturbation
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.resampling import resampled
from moorwise._reliability.score_function import beta_by_log_pf
from moorwise._reliability.solver import Estimate

# These numbers are empirical.
FEWEST_POINTS, MOST_POINTS = 500, 6000
_BANDWIDTH = 0.5  # as a share of the failures that move; it makes slopes about 3% too small
_DIFFERENCE = 1e-4  # in standard normal space


class Pathwise:
    """At most `count` failures of an `estimate`. Each is evaluated once, and twice a variable."""

    def __init__(self, problem: InternalProblem, estimate: Estimate, count: int) -> None:
        assert estimate.failures is not None and estimate.weights is not None
        self._kept, self._weights = resampled(estimate.weights, count)
        self._problem, self._failures = problem, estimate.failures
        self._to_beta = beta_by_log_pf(estimate.beta)

    def slopes(self, perturbation: Perturbation, columns: Index) -> tuple[Array, Array]:
        """Give dβ by the mean and by the standard deviation, and the standard error of each."""
        space = self._problem.space
        z = self._u if space.cholesky is None else self._u @ space.cholesky.T
        velocity, cholesky = (
            perturbation.velocity(z[:, columns]),
            perturbation.cholesky_slopes(space),
        )
        found = []
        for moment in range(2):
            motion = np.zeros_like(z)
            motion[:, columns] = velocity[..., moment]
            if cholesky is not None:
                motion -= self._u @ cholesky[moment].T
            if space.inverse_cholesky is not None:
                motion = motion @ space.inverse_cholesky.T
            found.append(self._slope(self._rate(motion)))
        slopes, errors = np.transpose(found)
        return self._to_beta * slopes, -self._to_beta * errors

    @functools.cached_property
    def _u(self) -> Array:
        return np.asfortranarray(self._failures[self._kept])

    @functools.cached_property
    def _g(self) -> Array:
        return self._problem.margin(self._u)

    def _rate(self, motion: Array) -> Array:
        """Give ġ at each failure, where θ moves its physical values through space at `motion`."""
        size = np.abs(motion).max(axis=1)
        beside = self._u - np.nan_to_num(_DIFFERENCE * motion / size[:, None])
        try:
            return np.asarray((self._problem.margin(beside) - self._g) * size / _DIFFERENCE)
        except UndefinedMargin:  # Pf stands without these slopes.
            return np.zeros(len(beside))

    def _slope(self, rate: Array) -> tuple[float, float]:
        """Estimate the density of ``-g / ġ`` at 0, by the local linear boundary kernel."""
        distance = np.abs(self._g / rate)
        moved = np.flatnonzero(np.isfinite(distance))
        if not len(moved):
            return np.nan, np.inf
        distance, weights = distance[moved], self._weights[moved]
        width = np.quantile(distance, _BANDWIDTH, weights=weights, method="inverted_cdf")
        kernel = np.where(distance <= width, 4 - 6 * distance / width, 0) / width
        terms = -np.sign(rate[moved]) * weights * kernel
        return terms.sum(), float(np.linalg.norm(terms))
