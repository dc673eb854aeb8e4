"""Gaussian process regression (Rasmussen and Williams), with a warped output.

The covariance is a weighted sum of polynomial terms, a squared exponential for what is smooth, a
Matérn 3/2 for kinks, and noise. The weights, a length scale for each input and the warping are
those of greatest posterior density.

No library serves: scikit-learn's regressor can neither choose a warping by likelihood nor take
priors, and those that can need PyTorch or a compiler.
"""

import math
from typing import Any

import attrs
import numpy as np
from scipy import linalg, optimize, special

from moorwise import Array, Index
from moorwise_surrogate.warping import warpings

# The hyperparameters are logarithms, in this order: the weights of five polynomial terms, of the
# squared exponential, of the Matérn and of the noise; the Matérn's relative inverse length; and
# each input's length scale. Their normal priors and their bounds are empirical.
_POLYNOMIALS, _SMOOTH, _ROUGH, _NOISE, _RATIO = 5, 5, 6, 7, 8
_LENGTHS = slice(9, None)
_PRIOR_MEAN = np.array([0.0, 0.0, -3.0, -5.0, -4.0, -1.0, -4.0, -14.0, 0.0])
_PRIOR_STD = np.array([2.0, 3.0, 4.0, 4.0, 4.0, 4.0, 4.0, 6.0, 0.7])
_BOUNDS = [(-18.0, 7.0)] * 7 + [(-24.0, 0.0), (-2.0, 2.0)]
_LENGTH_MEAN, _LENGTH_STD, _LENGTH_SCATTER = math.log(5.0), 1.0, 0.8
_LENGTH_BOUNDS = (math.log(0.3), math.log(300.0))

_UNIT = 3.0  # of the polynomial terms, in standard deviations
_JITTER = 1e-11
_ITERATIONS = 30
_BLOCK = 1 << 15  # covariances computed at once, to stay in the processor's cache
_SHARED = 0.5  # correlation between pieces
_COST_PER_COEFFICIENT = 1.5  # of each plane that divides pieces, for the freedom to choose it
_MAX_MISFIT_COST = 8.0  # of one point at which the wrong piece prevails, if the sign is right
_LEAST_SCORE, _SLACK_SCORE = -1e3, 2.0  # standard deviations by which a piece clears a value
_ROUNDING = 1e-8  # of a posterior variance, as a share of the greatest prior one
_SINGLE_MOVES = 2
_ROOT_3 = math.sqrt(3)


def _renumbered(labels: Index) -> Index:
    return np.unique(labels, return_inverse=True)[1]


@attrs.frozen(eq=False)
class Pieces:
    """Each point's piece. g is the least of the pieces, or the greatest if `sign` is -1."""

    labels: Index = attrs.field(converter=_renumbered)
    sign: int = 1

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    def correlations(self) -> Array:
        """Give each piece's correlation with each point's, one piece a row."""
        return np.where(np.arange(self.count)[:, None] == self.labels, 1.0, _SHARED)

    def combine(self, means: Array) -> Array:
        """Give g, from a column of predictions for each piece."""
        return np.asarray(means.min(axis=1) if self.sign > 0 else means.max(axis=1))

    def prevailing(self, means: Array) -> Index:
        """Choose the piece that is g, from a column of predictions for each."""
        return np.asarray((self.sign * means).argmin(axis=1))


class GaussianProcess:
    """The posterior of a warped g, given its values at the rows of `points`.

    The first row is the centre of the design. The search for hyperparameters begins at each of
    `starts`, where None stands for the priors' means; without `fit`, it stays at the first. `cost`
    is the negative log posterior, by which processes of the same data are compared.
    """

    def __init__(
        self,
        points: Array,
        g: Array,
        starts: list[Array | None],
        pieces: Pieces | None = None,
        *,
        fit: bool = True,
    ) -> None:
        self.points, self.g = points, g
        self.pieces = pieces or Pieces(np.zeros(len(g), np.intp))
        self._by_piece = self.pieces.correlations()
        self._correlations = self._by_piece[self.pieces.labels]
        self._polynomials = np.array(_polynomial_terms(points, points)) * self._correlations
        candidates, self._log_jacobians = warpings(g)
        scales = candidates.std(axis=0)
        scales = np.where(scales > 0, scales, 1.0)
        self._log_jacobians -= len(g) * np.log(scales)
        self._offsets = candidates.mean(axis=0) / scales
        self._candidates = candidates / scales - self._offsets
        default = np.append(_PRIOR_MEAN, np.full(points.shape[1], _LENGTH_MEAN))
        thetas = [default if start is None else start for start in starts]
        self.hyperparameters: Array = thetas[0]
        if fit:
            self.hyperparameters = min(map(self._fit, thetas), key=lambda found: found.fun).x
        self._condition()

    def mean(self, points: Array) -> Array:
        """Predict the warped g. Pieces are each divided by their slope, which keeps the sign."""
        blocks = [self._covariance(b, self.points) @ self._alphas for b in self._split(points)]
        return self.pieces.combine((np.concatenate(blocks) + self._offset) / self._slopes)

    def predict(self, points: Array) -> tuple[Array, Array]:
        """Predict as `mean` does, with the standard deviation of the error, noise included."""
        means, stds = [], []
        for block in self._split(points):
            mean, labels, covariance = self._explain(block)
            variance = self._variance(block)
            for piece, whitening in enumerate(self._whitenings):
                explained = covariance[labels == piece] @ whitening
                variance[labels == piece] -= np.einsum("ij,ij->i", explained, explained)
            means.append(mean)
            stds.append(np.sqrt(variance.clip(0) + self.noise) / self._slopes[labels])
        return np.concatenate(means), self._scale * np.concatenate(stds)

    def posterior_covariance(self, points: Array) -> Array:
        """Give the covariance of the errors within each piece, in the units of `noise`."""
        _, labels, covariance = self._explain(points)
        posterior = self._covariance(points, points) * (labels[:, None] == labels)
        for piece, whitening in enumerate(self._whitenings):
            explained = (labels == piece)[:, None] * (covariance @ whitening)
            posterior -= explained @ explained.T
        return np.asarray(posterior)

    def likeliest_pieces(self, points: Array, g: Array) -> Index:
        """Find the piece that most likely gave each new value."""
        order = np.argsort(self.g)
        values = np.interp(g, self.g[order], self.values[order])
        covariance = self._covariance(points, self.points)
        explained = (covariance * self._by_piece[:, None]) @ self.whitening
        variances = self._variance(points) - np.sum(explained**2, axis=2)
        return self._likeliest(values, covariance @ self._alphas, variances.T)

    def other_divisions(self) -> list[Pieces]:
        """Relabel by leave-one-out predictions: to the piece that prevails, or to the likeliest."""
        prior = self._covariance(self.points, self.points)
        explained = (prior * self._by_piece[:, None]) @ self.whitening
        precisions = np.sum(self.whitening**2, axis=1)
        # Each point's own weight in each piece's prediction there, which leaving it out removes.
        own = np.sum(explained * self.whitening, axis=2)
        means = ((self._by_piece * self._alpha) @ prior - own * self._alpha / precisions).T
        variances = (prior.diagonal() - np.sum(explained**2, axis=2) + own**2 / precisions).T
        old, likeliest = self.pieces.labels, self._likeliest(self.values, means, variances)
        # One wrong label misleads its neighbours, so also move the worst-fitting points alone.
        moved = np.flatnonzero(likeliest != old)
        worst = moved[np.argsort(-(self._alpha**2 / precisions)[moved])[:_SINGLE_MOVES]]
        singly = [np.where(np.arange(len(old)) == row, likeliest, old) for row in worst]
        divisions = (self.pieces.prevailing(means), likeliest, *singly)
        return [Pieces(new, self.pieces.sign) for new in divisions if any(new != old)]

    def _likeliest(self, values: Array, means: Array, variances: Array) -> Index:
        """Choose the piece of greatest hazard rate: it takes the value, and the others clear it."""
        stds = self._scale * np.sqrt(variances.clip(0) + self.noise)
        z = self.pieces.sign * (means - values[:, None]) / stds
        return np.asarray((z**2 / 2 + np.log(stds) + special.log_ndtr(z)).argmin(axis=1))

    def _explain(self, points: Array) -> tuple[Array, Index, Array]:
        """Give the prediction, its piece, and the covariance with the data."""
        covariance = self._covariance(points, self.points)
        means = (covariance @ self._alphas + self._offset) / self._slopes
        return self.pieces.combine(means), self.pieces.prevailing(means), covariance

    def _split(self, points: Array) -> list[Array]:
        return np.array_split(points, 1 + len(points) * len(self.points) // _BLOCK)

    def _fit(self, start: Array) -> Any:
        bounds = _BOUNDS + [_LENGTH_BOUNDS] * self.points.shape[1]
        options: Any = {"maxiter": _ITERATIONS, "maxfun": 2 * _ITERATIONS, "ftol": 1e-4}
        return optimize.minimize(
            self._cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )

    def _factorise(self, theta: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Give the inverse Cholesky factor at the data, and the terms that its gradient needs."""
        weights = np.exp(theta)
        scaled = self.points / weights[_LENGTHS]
        squares = _squared_distances(scaled, scaled)
        distance = _ROOT_3 * weights[_RATIO] * np.sqrt(squares)
        smooth = weights[_SMOOTH] * np.exp(-squares / 2) * self._correlations
        decay = weights[_ROUGH] * np.exp(-distance) * self._correlations
        matrix = np.tensordot(weights[:_POLYNOMIALS], self._polynomials, 1)
        matrix += smooth + decay * (1 + distance)
        self.noise = float(weights[_NOISE] + _JITTER * matrix.diagonal().max())
        matrix.flat[:: len(matrix) + 1] += self.noise
        factor = linalg.cholesky(matrix, lower=True, check_finite=False)
        return linalg.lapack.dtrtri(factor, lower=1)[0], scaled, smooth, decay, distance

    def _best_warping(self, inverse_factor: Array) -> tuple[int, float, float]:
        """Give the likeliest warping, its process variance, and its negative log-likelihood."""
        count = len(inverse_factor)
        variances = np.sum((inverse_factor @ self._candidates) ** 2, axis=0) / count + 1e-20
        costs = count / 2 * np.log(variances) - self._log_jacobians
        best = int(np.argmin(costs))
        return best, variances[best], costs[best] - np.log(inverse_factor.diagonal()).sum()

    def _cost(self, theta: Array) -> tuple[float, Array]:
        """Give the negative log posterior and its gradient (Rasmussen and Williams, eq. 5.9).

        The process variance and the warping are profiled out.
        """
        inverse_factor, scaled, smooth, decay, distance = self._factorise(theta)
        best, variance, cost = self._best_warping(inverse_factor)
        inverse = inverse_factor.T @ inverse_factor
        alpha = inverse @ self._candidates[:, best]
        by_entry = (inverse - np.outer(alpha, alpha / variance)) / 2
        weights, gradient = np.exp(theta), np.empty(len(theta))
        gradient[:_POLYNOMIALS] = weights[:_POLYNOMIALS] * np.tensordot(self._polynomials, by_entry)
        gradient[_SMOOTH] = np.vdot(by_entry, smooth)
        gradient[_ROUGH] = np.vdot(by_entry, decay * (1 + distance))
        gradient[_NOISE] = weights[_NOISE] * by_entry.trace()
        gradient[_RATIO] = -np.vdot(by_entry, decay * distance**2)
        by_square = by_entry * (smooth + 3 * weights[_RATIO] ** 2 * decay)
        gradient[_LENGTHS] = 2 * (
            by_square.sum(axis=0) @ scaled**2 - np.sum(scaled * (by_square @ scaled), axis=0)
        )
        prior, prior_gradient = _prior(theta)
        return cost + prior, gradient + prior_gradient

    def _condition(self) -> None:
        inverse_factor = self._factorise(self.hyperparameters)[0]
        best, variance, cost = self._best_warping(inverse_factor)
        self.values, self._offset = self._candidates[:, best], self._offsets[best]
        self.whitening = inverse_factor.T
        self._alpha = self.whitening @ (inverse_factor @ self.values)
        self._alphas = (self._by_piece * self._alpha).T
        # Leave-one-out errors over their predicted size (Rasmussen and Williams, eq. 5.12). Where
        # those nearest the failure surface are larger than predicted, widen every prediction.
        precisions = np.sum(inverse_factor**2, axis=0)
        scores = self._alpha**2 / precisions
        self.cost = cost + _prior(self.hyperparameters)[0]
        nearest = np.argsort(np.abs(self.values + self._offset))[: max(len(scores) // 2, 1)]
        self._scale = math.sqrt(max(variance, scores[nearest].mean()))
        self._slopes: Array = np.ones(1)
        self._whitenings = [self.whitening]
        if self.pieces.count > 1:
            prior = self._covariance(self.points, self.points)
            self._whitenings = [self._truncate(piece, prior) for piece in range(self.pieces.count)]
            self._slopes = self._piece_slopes()
            # What truncation could not mend widens every prediction. A wrong sign costs without
            # limit, or a step would pass for a piece that fails everywhere.
            predicted = self.pieces.combine(prior @ self._alphas)
            misfits = (predicted - self.values) ** 2 * precisions
            self._scale = math.sqrt(max(variance, scores[nearest].mean() + misfits.mean()))
            self.cost += (
                misfits[(predicted + self._offset) * np.sign(self.g) < 0].sum() / variance / 2
            )
            self.cost += (
                _COST_PER_COEFFICIENT * (self.pieces.count - 1) * (self.points.shape[1] + 1)
            )

    def _truncate(self, piece: int, prior: Array) -> Array:
        """Condition a piece on not prevailing at the other pieces' points, and give its whitening.

        This is assumed-density filtering: each inequality in turn, the least likely first, gives
        the posterior the moments of a truncated normal. It updates the piece's weights and `cost`.
        """
        whitening = self._by_piece[piece][:, None] * self.whitening
        variances = prior.diagonal() - np.sum((prior @ whitening) ** 2, axis=1)
        scale, left = self.pieces.sign * self._scale, self.pieces.labels != piece
        floor = self.noise + _ROUNDING * prior.diagonal().max()
        while variances.min() > -floor:  # Past that, rounding errors would grow without limit.
            stds = np.sqrt(variances.clip(0) + floor)
            scores = (prior @ self._alphas[:, piece] - self.values) / (scale * stds)
            row = int(np.argmin(np.where(left, scores, np.inf)))
            if not left[row] or (z := max(scores[row], _LEAST_SCORE)) > _SLACK_SCORE:
                break
            left[row] = False
            log_probability = special.log_ndtr(z)
            inverse_mills = math.exp(-z * z / 2 - log_probability) / math.sqrt(2 * math.pi)
            weights = np.eye(1, len(prior), row)[0] - whitening @ (prior[row] @ whitening)
            self._alphas[:, piece] += scale * inverse_mills * weights / stds[row]
            weights *= math.sqrt(np.clip(inverse_mills * (inverse_mills + z), 0, 1)) / stds[row]
            whitening = np.column_stack([whitening, weights])
            variances -= (prior @ weights) ** 2
            self.cost += min(-log_probability, _MAX_MISFIT_COST)
        return np.asarray(whitening)

    def _piece_slopes(self) -> Array:
        """Give the size of each piece's gradient, at its point nearest the failure surface.

        Otherwise a steep piece hides behind a gentle one, and subset simulation never finds it.
        """
        slopes = []
        for piece, alpha in enumerate(self._alphas.T):
            distance = np.where(
                self.pieces.labels == piece, abs(self.values + self._offset), np.inf
            )
            centre, steps = self.points[np.argmin(distance)], np.eye(self.points.shape[1]) / 2
            rise = self._covariance(centre + steps, self.points) @ alpha
            rise -= self._covariance(centre - steps, self.points) @ alpha
            slopes.append(np.linalg.norm(rise) or 1.0)
        return np.array(slopes)

    def _covariance(self, first: Array, second: Array) -> Array:
        weights = np.exp(self.hyperparameters)
        squares = _squared_distances(first / weights[_LENGTHS], second / weights[_LENGTHS])
        distance = _ROOT_3 * weights[_RATIO] * np.sqrt(squares)
        total: Array = weights[_SMOOTH] * np.exp(-squares / 2)
        total += weights[_ROUGH] * (1 + distance) * np.exp(-distance)
        for weight, term in zip(weights, _polynomial_terms(first, second), strict=False):
            total += weight * term
        return total

    def _variance(self, points: Array) -> Array:
        weights, squares = np.exp(self.hyperparameters), (points / _UNIT) ** 2
        norms = squares.sum(axis=1)
        terms = (1, norms, (squares**2).sum(axis=1), (squares**2 * squares).sum(axis=1), norms**2)
        stationary = weights[_SMOOTH] + weights[_ROUGH]
        return np.asarray(stationary + sum(w * t for w, t in zip(weights, terms, strict=False)))


def _polynomial_terms(first: Array, second: Array) -> list[Array]:
    """Give the covariances of a constant; of each input, its square and its cube; and of pairs."""
    a, b = first / _UNIT, second.T / _UNIT
    linear = a @ b
    return [np.ones_like(linear), linear, (a * a) @ (b * b), (a * a * a) @ (b * b * b), linear**2]


def _squared_distances(first: Array, second: Array) -> Array:
    squares = first @ (-2 * second.T)
    squares += np.sum(first**2, axis=1)[:, None]
    squares += np.sum(second**2, axis=1)
    return np.abs(squares, out=squares)  # Rounding can leave a zero slightly negative.


def _prior(theta: Array) -> tuple[float, Array]:
    """Give the negative log prior and its gradient. The length scales share a common level."""
    scores = (theta[: len(_PRIOR_MEAN)] - _PRIOR_MEAN) / _PRIOR_STD
    lengths = theta[_LENGTHS]
    if not len(lengths):
        return float(scores @ scores) / 2, scores / _PRIOR_STD
    level = (lengths.mean() - _LENGTH_MEAN) / _LENGTH_STD
    scatter = (lengths - lengths.mean()) / _LENGTH_SCATTER
    by_length = level / _LENGTH_STD / len(lengths) + scatter / _LENGTH_SCATTER
    cost = (scores @ scores + level**2 + scatter @ scatter) / 2
    return float(cost), np.append(scores / _PRIOR_STD, by_length)
