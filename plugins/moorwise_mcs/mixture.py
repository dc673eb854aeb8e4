"""A mixture density to sample from, and the weights of its samples."""

from collections.abc import Iterator, Sequence

import numpy as np

from moorwise import Array
from moorwise_mcs.gaussian import Gaussian
from moorwise_mcs.product import Product

Component = Gaussian | Product

_NUMBERS_IN_CACHE = 1 << 17
_FEWEST_POINTS = 256
_LEAST_LOG = -80.0  # Below this, single precision is subnormal, and slow.


class Mixture:
    """A weighted sum of components. One that is listed twice is evaluated once."""

    def __init__(self, components: Sequence[Component], shares: Sequence[float] | Array) -> None:
        merged = dict.fromkeys(components, 0.0)
        for component, share in zip(components, shares, strict=True):
            merged[component] += share
        self.components = list(merged)
        self.shares = np.array(list(merged.values())) / np.sum(shares)
        centres = np.array([component.centre for component in merged])
        variances = np.array([component.isotropic for component in merged])
        # Over the standard normal, an isotropic log density is linear in u, |u|² and 1.
        constants = np.sum(centres**2, axis=1) / variances + centres.shape[1] * np.log(variances)
        self._coefficients = np.column_stack(
            [
                centres / variances[:, None],
                (1 - 1 / variances) / 2,
                np.log(self.shares) - constants / 2,
            ]
        )
        self._dimension = centres.shape[1]
        # There may be hundreds that are narrow along one normal, so those are evaluated together.
        single = {
            row: each
            for row, each in enumerate(merged)
            if isinstance(each, Gaussian) and len(each.axes) == 1
        }
        self._single_rows = np.array(list(single), dtype=np.intp)
        self._others = [(row, each) for row, each in enumerate(merged) if row not in single]
        self._axes = np.reshape([each.axes for each in single.values()], (-1, self._dimension))
        self._offsets = np.sum(self._axes * centres[self._single_rows], axis=1, keepdims=True)
        along = np.reshape([each.variances for each in single.values()], (-1, 1))
        across = variances[self._single_rows, None]
        self._curvatures = (1 / across - 1 / along) / 2
        self._coefficients[self._single_rows, -1:] -= np.log(along / across) / 2

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Draw points, one a row, sorted by component."""
        points = rng.standard_normal((self._dimension, count))
        ends = np.cumsum(rng.multinomial(count, self.shares))
        for component, start, end in zip(self.components, [0, *ends], ends, strict=False):
            if end > start:
                component.transform(points[:, start:end])
        return points.T

    def log_parts(self, points: Array) -> Array:
        """Return the log of each component's share times its density over the standard normal."""
        squares = np.einsum("ij,ij->i", points, points)
        logs: Array = self._coefficients @ np.vstack([points.T, squares, np.ones(len(points))])
        along = self._axes @ points.T
        along -= self._offsets
        along *= along
        along *= self._curvatures
        logs[self._single_rows] += along
        for row, component in self._others:
            if (shape := component.log_shape(points)) is not None:
                logs[row] += shape
        return logs

    def log_weights(self, points: Array) -> Array:
        """Return the log of the standard normal density over the mixture's."""
        return np.concatenate([np.empty(0), *(-log_sum(part) for part in self._in_chunks(points))])

    def _in_chunks(self, points: Array) -> Iterator[Array]:
        step = max(_NUMBERS_IN_CACHE // len(self.components), _FEWEST_POINTS, len(self.components))
        return (self.log_parts(points[at : at + step]) for at in range(0, len(points), step))


def log_sum(logs: Array) -> Array:
    """Return the logarithm of the sum of exponentials, down each column."""
    top: Array = logs.max(axis=0)
    # Single precision is several times quicker here, and its error is far below the sampling error.
    scaled = np.subtract(logs, top, out=np.empty(logs.shape, np.float32), casting="same_kind")
    np.maximum(scaled, _LEAST_LOG, out=scaled)
    return np.asarray(top + np.log(np.exp(scaled, out=scaled).sum(axis=0, dtype=float)))
