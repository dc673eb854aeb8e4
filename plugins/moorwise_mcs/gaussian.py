"""A normal density as a mixture component, and how it is fitted to weighted failures."""

import attrs
import numpy as np

from moorwise import Array, Index, Mask

# Empirical tuning values.
_FEWEST_FOR_CENTRE = 5  # effective samples
_FEWEST_FOR_SHAPE = 25
_LEAST_SPREAD = 0.3  # assumed of a coordinate, when the noise of its mean is judged
_SIGNIFICANT = 3.5  # standard errors
_BAND_FACTOR, _LEAST_BAND = 1.3, 0.05  # widen the Marchenko-Pastur band
_WIDE_BAND = 0.5  # beyond this, a sample says little of the full covariance
_FEW_DIMENSIONS = 12  # up to here, the full covariance is always fitted
_MANY_DIMENSIONS = 150  # beyond here, never
_MOST_AXES = 60
_FEWEST_ISOTROPIC = 4  # fewer directions than this are as uncertain as an axis
_NARROW_EXPONENT, _MOST_NARROW_INFLATION, _MOST_WIDE_INFLATION = 0.75, 3.0, 1.2
_TINY_VARIANCE = 1e-14


@attrs.frozen(eq=False)
class Gaussian:
    """A normal density with an `isotropic` variance, and other `variances` along `axes` (rows).

    In many dimensions a sample can support few departures from a sphere, so only those are kept.
    """

    centre: Array
    isotropic: float = 1.0
    axes: Array = attrs.field()
    variances: Array = attrs.field(factory=lambda: np.empty(0))

    @axes.default
    def _no_axes(self) -> Array:
        return np.empty((0, len(self.centre)))

    def transform(self, normal: Array) -> None:
        """Turn standard normal points, one a column, into draws from this density, in place."""
        # A component of one member in one year moves only a few of the coordinates.
        moved = np.flatnonzero((self.centre != 0) | self.axes.any(axis=0))
        rows = moved if 2 * len(moved) < len(normal) else slice(None)
        axes, stretch = self.axes[:, rows], np.sqrt(self.variances) - np.sqrt(self.isotropic)
        shift = self.centre[rows, None]
        if len(axes):
            shift = shift + (axes.T * stretch) @ (axes @ normal[rows])
        if self.isotropic != 1:
            normal *= np.sqrt(self.isotropic)
        normal[rows] += shift

    def log_shape(self, points: Array) -> Array | None:
        """Return the log density over that of the isotropic part alone; None if they are one."""
        if not len(self.axes):
            return None
        along = self.axes @ points.T - (self.axes @ self.centre)[:, None]
        squares = (1 / self.variances - 1 / self.isotropic) @ along**2
        return np.asarray((squares + np.sum(np.log(self.variances / self.isotropic))) / -2)

    def widened(self, most: float = np.inf) -> "Gaussian":
        """Raise each variance below 1 towards 1, by at `most` this factor.

        A density that is nowhere narrower than the variables' own has weights with no heavy tail.
        """
        if self.isotropic >= 1 and np.all(self.variances >= 1):
            return self
        isotropic = max(self.isotropic, 1.0)
        variances = np.maximum(self.variances, np.minimum(most * self.variances, 1))
        own = variances != 1
        return Gaussian(self.centre, isotropic, self.axes[own], variances[own])

    def embedded(self, columns: Index, dimension: int) -> "Gaussian":
        """Return this density over `columns` of a larger space, with an isotropic variance of 1."""
        if len(columns) == dimension:
            return self
        centre, axes = np.zeros(dimension), np.zeros((len(self.axes), dimension))
        centre[columns], axes[:, columns] = self.centre, self.axes
        return Gaussian(centre, 1.0, axes, self.variances)

    def refitted(
        self, points: Array, weights: Array, repeats: float = 1, *, isotropic: float | None = None
    ) -> "Gaussian":
        """Fit to weighted points, keeping only the changes that exceed the sampling noise.

        `repeats` is the variance inflation of correlated Markov-chain samples. The `isotropic`
        variance is fitted unless it is given.
        """
        weights = weights / weights.sum()
        effective = 1 / np.sum(weights**2) / repeats
        if effective < _FEWEST_FOR_CENTRE:
            return self
        mean = weights @ points
        deviations = points - mean
        squares = deviations**2
        noise = np.maximum(np.sqrt(repeats * weights**2 @ squares), _LEAST_SPREAD / effective**0.5)
        centre = self.centre + significant(mean - self.centre, noise, self.centre)
        if effective < _FEWEST_FOR_SHAPE:
            return attrs.evolve(self, centre=centre)

        deviations *= np.sqrt(weights)[:, None]
        marginal = weights @ squares
        basis = _shape_basis(deviations, marginal, centre, noise, effective)
        projected = deviations @ basis.T
        variances, rotation = np.linalg.eigh(projected.T @ projected)
        own, isotropic = _departures(variances, marginal, effective, isotropic)
        axes = rotation.T[own] @ basis
        # Along a narrow axis, even a shift too small to be significant would miss the failures.
        centre += (axes @ (mean - centre)) @ axes
        return Gaussian(centre, isotropic, axes, _inflated(variances[own]))


def significant(shift: Array, noise: Array | float, direction: Array | None = None) -> Array:
    """Keep the significant coordinates of a shift, and shrink the rest (James and Stein).

    They shrink towards a multiple of `direction`, if together they show one. A sum of many
    variables moves each of them too little to show alone.
    """
    score = shift / noise
    unclear = np.abs(score) < _SIGNIFICANT
    trend = np.zeros(len(shift))
    if direction is not None and (pattern := unclear * direction / noise).any():
        pattern /= np.linalg.norm(pattern)
        if abs(pattern @ score) > _SIGNIFICANT:
            trend = pattern * (pattern @ score)
    rest = score - trend
    kept = max(1 - np.sum(unclear) / max(np.sum(rest[unclear] ** 2), _TINY_VARIANCE), 0)
    return np.where(unclear, (trend + kept * rest) * noise, shift)


def _band(dimension: int, effective: float) -> float:
    """Return how far a spherical sample's deviations scatter from 1 (Marchenko and Pastur)."""
    return float(_BAND_FACTOR * np.sqrt(dimension / effective) + _LEAST_BAND)


def _outside(variances: Array, usual: float, band: float) -> Mask:
    outside = (variances > usual * (1 + band) ** 2) | (variances < usual * max(1 - band, 0) ** 2)
    return outside & (variances > _TINY_VARIANCE)


def _shape_basis(
    deviations: Array, marginal: Array, centre: Array, noise: Array, effective: float
) -> Array:
    """Return orthonormal rows that span the directions in which a covariance is worth fitting."""
    dimension = len(centre)
    band = _band(dimension, effective)
    if dimension <= _FEW_DIMENSIONS or (band < _WIDE_BAND and dimension <= _MANY_DIMENSIONS):
        return np.eye(dimension)
    usual = float(np.median(marginal)) or 1.0
    scores = np.maximum(
        np.abs(centre) / noise, np.abs(marginal / usual - 1) * (effective / 2) ** 0.5
    )
    clear = np.argsort(-scores)[: min(np.sum(scores > _SIGNIFICANT), _MOST_AXES)]
    directions = np.zeros((len(clear) + 1, dimension))
    directions[np.arange(len(clear)), clear] = 1
    directions[-1] = centre
    if dimension <= _MOST_AXES:
        variances, axes = np.linalg.eigh(deviations.T @ deviations)
        directions = np.vstack([directions, axes.T[_outside(variances, usual, band)]])
    _, sizes, basis = np.linalg.svd(directions, full_matrices=False)
    return np.asarray(basis[sizes**2 > _TINY_VARIANCE])


def _departures(
    variances: Array, marginal: Array, effective: float, isotropic: float | None
) -> tuple[Mask, float]:
    """Return which principal `variances` depart from the isotropic one, and that variance."""
    dimension, band = len(marginal), _band(len(variances), effective)
    if isotropic is not None:
        return _outside(variances, isotropic, band), isotropic
    if others := dimension - len(variances):
        usual = float(marginal.sum() - variances.sum()) / others
    else:
        usual = float(np.median(variances) if band < _WIDE_BAND else variances.mean())
    own = _outside(variances, usual, band)
    count = dimension - int(own.sum())
    fitted = float(marginal.sum() - variances[own].sum()) / count if count else 1.0
    if abs(fitted - 1) < 3 * np.sqrt(2 / (dimension * effective)) or fitted < _TINY_VARIANCE:
        return own, 1.0
    return own, float(_inflated(np.array(fitted))) if count < _FEWEST_ISOTROPIC else fitted


def _inflated(variances: Array) -> Array:
    """Err on the wide side, since too narrow a density costs far more than too wide a one."""
    narrow = np.minimum(variances**_NARROW_EXPONENT, _MOST_NARROW_INFLATION * variances)
    return np.where(variances < 1, narrow, variances * np.minimum(variances, _MOST_WIDE_INFLATION))
