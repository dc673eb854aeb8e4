"""The first components of the sampling density, from what is known of where failure lies."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from moorwise import Array, DesignPoint, Run
from moorwise_mcs.gaussian import Gaussian, significant
from moorwise_mcs.mixture import Component, Mixture
from moorwise_mcs.product import Product

# Empirical tuning values.
_DEPTH = 0.6  # of the draws beyond a plane, times 1 / β; less than 1, as the nearest weigh most
_LEAST_SHAPED_BETA = 2.0
_MOST_CLUSTERS = 12
_MOST_CLUSTERED = 2000
_CLUSTER_RADIUS = 2.0  # standard deviations
_K_MEANS_ROUNDS = 5
_FAILURE_REPEATS = 10  # variance inflation from correlated Markov-chain samples
_MODE_REPEATS = 3
_FEW_DIMENSIONS = 6  # up to here, a single point is not mostly noise
_MANY_DIMENSIONS = 30  # beyond here, a cluster's centre is mostly noise too
_DIFFUSE_SHARE = 0.8  # of the failures, that nothing known explains
_POINT_NOISE = 0.7
_ANCHOR_WIDENING = 3.0
_PRODUCT_ADVANTAGE = 0.3  # in mean log density, for a product component to join the Gaussian
_MODE_QUANTILE = 0.02  # a failure denser than this share of a mode's sample belongs to the mode


class Seed(NamedTuple):
    """A component that may adapt, a fixed one that guards it, and a guess of their probability.

    `excess` is by how much the squared length of its points exceeds that of ordinary ones.
    """

    adaptive: Component
    anchor: Component
    log_probability: float
    excess: float


def seeds(run: Run, dimension: int, rng: np.random.Generator) -> list[Seed]:
    """Make a seed for each design point, each failure mode, and each cluster of other failures."""
    points = run.design_points or ()
    centres = [point.u for point in points if point.beta > 0]
    # If the origin itself fails, it is the likeliest failure, unless a mode describes its region.
    if len(centres) < len(points) and not run.modes:
        centres.append(np.zeros(dimension))
    found = [_about(unit, unit) for unit in map(Gaussian, centres)]

    failures = np.empty((0, dimension)) if run.failures is None else run.unexplained(run.failures)
    fits: dict[int, list[tuple[Component, Array]]] = {}  # The years of a mode share one sample.
    for columns, sample in run.modes:
        if id(sample) not in fits:
            fits[id(sample)] = list(_mode_fits(sample, None if len(columns) == dimension else 1.0))
        excess = max(float(np.sum(sample**2)) / len(sample) - len(columns), 0.0)
        for fit, logs in fits[id(sample)]:
            component = fit.embedded(columns, dimension)
            # Given failure, the mean of log(q/φ) is about -log P, if q fits well.
            guess = min(-float(logs.mean()), 0.0)
            found.append(Seed(component, component.widened(_ANCHOR_WIDENING), guess, excess))
            outside = _log_ratio(fit, failures[:, columns]) < np.quantile(logs, _MODE_QUANTILE)
            failures = failures[outside]

    # A cluster's centre may lie well inside the surface, so is no measure of its probability.
    ceiling = max((seed.log_probability for seed in found), default=0.0)
    diffuse = run.failures is not None and len(failures) > _DIFFUSE_SHARE * len(run.failures)
    if diffuse and dimension > _MANY_DIMENSIONS:
        found.append(_diffuse(failures, centres))
    for cluster in _clusters(failures, rng):
        anchor = Gaussian(_centre(cluster, centres))
        shaped = anchor.refitted(cluster, np.ones(len(cluster)), _FAILURE_REPEATS)
        found.append(_about(shaped, anchor, ceiling))
    return found


def beyond_plane(point: DesignPoint) -> Gaussian:
    """Fit the failures beyond a tangent plane, whose depth is about exponential with mean 1 / β."""
    beta = max(point.beta, _LEAST_SHAPED_BETA)
    centre = point.u + _DEPTH / beta * point.alpha
    return Gaussian(centre, 1.0, point.alpha[None], np.array([beta**-2]))


def denoised(point: Array) -> Array:
    """Shrink a single point of failure: in many dimensions, most of it is noise."""
    return point if len(point) <= _FEW_DIMENSIONS else significant(point, _POINT_NOISE)


def _about(adaptive: Gaussian, anchor: Gaussian, ceiling: float = 0.0) -> Seed:
    """Make a seed whose probability is that beyond a plane through the anchor's centre."""
    distance = float(np.linalg.norm(anchor.centre))
    return Seed(adaptive, anchor, min(float(special.log_ndtr(-distance)), ceiling), distance**2)


def _diffuse(failures: Array, design_points: list[Array]) -> Seed:
    """Fit only a shift towards a design point and one variance, as suits a long sum."""
    squares = np.sum(failures**2, axis=1)
    likely = failures[squares <= np.median(squares)]
    mean = likely.mean(axis=0)
    centre = significant(mean, _POINT_NOISE, _best_aligned(design_points, mean))
    variance, shift = float(np.mean((likely - centre) ** 2)) or 1.0, float(centre @ centre)
    component = Gaussian(centre, variance)
    divergence = (shift + len(centre) * (variance - 1 - np.log(variance))) / 2
    excess = max(shift + len(centre) * (variance - 1), 0.0)
    return Seed(component, component.widened(), -float(divergence), excess)


def _best_aligned(design_points: list[Array], direction: Array) -> Array | None:
    return max(design_points, key=lambda u: u @ direction, default=None)


def _log_ratio(component: Component, points: Array) -> Array:
    return np.asarray(Mixture([component], [1.0]).log_parts(points)[0])


def _mode_fits(sample: Array, isotropic: float | None) -> Iterator[tuple[Component, Array]]:
    """Yield the components that fit a mode's sample, each with its log density ratio there."""
    weights, origin = np.ones(len(sample)), Gaussian(np.zeros(sample.shape[1]))
    gaussian = origin.refitted(sample, weights, _MODE_REPEATS, isotropic=isotropic)
    gaussian_logs = _log_ratio(gaussian, sample)
    yield gaussian, gaussian_logs
    product = Product.fitted(sample, weights, _MODE_REPEATS)
    product_logs = _log_ratio(product, sample)
    if product_logs.mean() > gaussian_logs.mean() + _PRODUCT_ADVANTAGE:
        yield product, product_logs


def _clusters(points: Array, rng: np.random.Generator) -> list[Array]:
    """Group by k-means, begun from points far apart so that a small group gets its own."""
    if not len(points):
        return []
    points = points[rng.permutation(len(points))[:_MOST_CLUSTERED]]
    squares = np.sum(points**2, axis=1)
    centres = points[[np.argmin(squares)]]
    while len(centres) < min(_MOST_CLUSTERS, len(points)):
        to_nearest = squares + _distances(points, centres).min(axis=1)
        if to_nearest.max() < _CLUSTER_RADIUS**2:
            break
        centres = np.vstack([centres, points[np.argmax(to_nearest)]])
    for _ in range(_K_MEANS_ROUNDS):
        nearest = _distances(points, centres).argmin(axis=1)
        groups = [points[nearest == k] for k in np.unique(nearest)]
        centres = np.array([group.mean(axis=0) for group in groups])
    return groups


def _centre(cluster: Array, design_points: list[Array]) -> Array:
    mean: Array = cluster.mean(axis=0)
    if len(mean) <= _FEW_DIMENSIONS:
        return mean
    noise = min(_POINT_NOISE, (_FAILURE_REPEATS / len(cluster)) ** 0.5)
    return significant(mean, noise, _best_aligned(design_points, mean))


def _distances(points: Array, centres: Array) -> Array:
    """Return the squared distances, less each point's own squared length."""
    return np.asarray(np.sum(centres**2, axis=1) - 2 * points @ centres.T)
