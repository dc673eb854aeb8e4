"""Where to evaluate the model next: the first design, exploring points, and learning points."""

import attrs
import numpy as np
from scipy import spatial, special

from moorwise import Array, Index, Mask
from moorwise_surrogate.metamodel import CONFIDENCE, MemberModel, Metamodel, Request

# All empirical.
FIRST_RADIUS = 4.0
_INNER_RADIUS, _AXIS_RADIUS = 0.6, 0.9  # the least, as shares of the outer radius
_DIRECTIONS = 200
_CANDIDATES = 300
_PLANES, _LEAST_COEFFICIENT = 1000, 0.3
_PLANE_INSET = 0.5  # from the exploring radius, which leaves a plane about a tenth of Pf
_PROBE_COORDINATE, _MAX_PROBE_RADIUS = 2 / 3, 2.2  # typical and greatest, over a plane's distance
_MEAN_SHIFTS = 2
# With fewer variables, space-filling points pass every plane, and also meet islands.
_FEWEST_TO_PROBE = 3
_LEAST_WEIGHT = 1e-6  # so that a failure is evaluated even where the prediction is sure of it
_POINTS_PER_PLANE = 1.4
_DECIMALS = 3  # Points are rounded, so that rounding errors seldom change a repeated study's.


def smallest_design(model: MemberModel) -> int:
    """Count the evaluations that fit a plane, with one to spare."""
    return model.input_count + 2 if model.input_count else 1


def first_design(model: MemberModel, count: int, rng: np.random.Generator) -> list[Request]:
    """Place the origin, a regular simplex turned at random, and then space-filling points."""
    size = model.dimension
    requests = [Request(model, np.zeros(size), model.years)]
    if size:
        corners = np.eye(size + 1) - 1 / (size + 1)
        basis = np.linalg.qr(corners @ rng.standard_normal((size + 1, size)))[0]
        radii = FIRST_RADIUS * np.resize([1.0, _INNER_RADIUS], size + 1)
        points = basis * (radii / np.linalg.norm(basis, axis=1))[:, None]
        years = np.resize([1, model.years, (model.years + 1) // 2], size + 1)
        requests += _requests(model, points, years)
    return requests + space_filling(model, count - len(requests), FIRST_RADIUS, rng, requests)


def space_filling(
    model: MemberModel, count: int, radius: float, rng: np.random.Generator, planned: list[Request]
) -> list[Request]:
    """Choose points in a shell, each the farthest from all others (greedy maximin).

    They look for a way to fail of which the Gaussian process has seen no sign, and so is wrongly
    sure. Such a mode often turns on one variable, so the axes are among the candidates.
    """
    if count <= 0 or not model.input_count:
        return []
    axes = np.eye(model.dimension)
    directions = rng.standard_normal((_DIRECTIONS, model.dimension))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    directions *= rng.uniform(_INNER_RADIUS, 1, (_DIRECTIONS, 1))
    axes = np.vstack([axes, -axes]) * rng.uniform(_AXIS_RADIUS, 1, (2 * model.dimension, 1))
    points = radius * np.vstack([axes, directions])
    years = rng.integers(1, model.years + 1, len(points))
    own = [request for request in planned if request.model is model]
    taken = model.inputs(
        np.vstack([model.u, *(u for _, u, _ in own)]),
        np.array([*model.year, *(year for _, _, year in own)]),
    )
    inputs = model.inputs(points, years)
    # The origin is equally near to the whole shell, so it would hide the gaps in many dimensions.
    gaps = spatial.distance.cdist(inputs, taken[1:] if len(taken) > 1 else taken).min(axis=1)
    chosen = []
    for _ in range(count):
        chosen.append(int(np.argmax(gaps)))
        gaps = np.minimum(gaps, np.linalg.norm(inputs - inputs[chosen[-1]], axis=1))
    return _requests(model, points[chosen], years[chosen])


def needs_probes(model: MemberModel) -> bool:
    """Tell whether probes serve. On a plateau, distant points only mislead the prediction."""
    return model.dimension >= _FEWEST_TO_PROBE and len(np.unique(model.g)) > len(model.g) / 2


def probe(
    model: MemberModel, radius: float, rng: np.random.Generator, planned: list[Request]
) -> list[Request]:
    """Choose the point beyond the most planes that could hide a way to fail (greedy set cover).

    Behind a `min`, a steep mode shows only near its own failure surface. In many dimensions a
    point at `radius` is beyond almost no plane, so a probe moves several variables at once, each
    by at most `radius`. It keeps to where the known modes are safe, since they would mask another.
    """
    distance, normals = radius - _PLANE_INSET, _unexplored(model, radius, rng, planned)
    ratio = min(_PROBE_COORDINATE * np.sqrt(model.dimension), _MAX_PROBE_RADIUS)
    reach = max(radius, ratio * distance)
    directions = normals[:_DIRECTIONS]
    for _ in range(_MEAN_SHIFTS):  # Move each to the middle of the planes that it passes.
        directions = (reach * directions @ normals.T > distance) @ normals
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    points = (reach * directions).clip(-radius, radius)
    gains = (points @ normals.T > distance).sum(axis=1) * _predicted_safe(model, points)
    if not gains.any():
        return []
    return _requests(model, points[[np.argmax(gains)]], np.array([model.years]))


def unexplored_share(model: MemberModel, radius: float, rng: np.random.Generator) -> float:
    """Give the share of directions in which a flat way to fail could still be hidden."""
    return len(_unexplored(model, radius, rng, [])) / _PLANES


def _unexplored(
    model: MemberModel, radius: float, rng: np.random.Generator, planned: list[Request]
) -> Array:
    """Draw planes, and give the normals of those that could bound an unknown way to fail.

    Each involves from one to all of the variables. A safe evaluation beyond it rules it out.
    """
    distance, shape = radius - _PLANE_INSET, (_PLANES, model.dimension)
    involved = rng.random(shape).argsort(axis=1) <= rng.integers(model.dimension, size=(_PLANES, 1))
    normals = involved * rng.choice([-1, 1], shape) * rng.uniform(_LEAST_COEFFICIENT, 1, shape)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    # A NaN counts too, or the same point would be tried again and again.
    tried = np.vstack([model.u[~(model.g <= 0)], *(r.u for r in planned if r.model is model)])
    normals = normals[(normals @ tried.T < distance).all(axis=1)]
    return np.asarray(normals[_predicted_safe(model, distance * normals)])


def _predicted_safe(model: MemberModel, u: Array) -> Mask:
    return model.process.mean(model.inputs(u, np.full(len(u), model.years))) > 0


def around_sparse_piece(model: MemberModel, count: int, rng: np.random.Generator) -> list[Request]:
    """Scatter points beyond those of a piece that has too few to fix its plane.

    A steep way to fail is the least only past the failure surface, where few learning points go.
    """
    process = model.process
    sizes = np.bincount(process.pieces.labels)
    if len(sizes) == 1 or sizes.min() >= _POINTS_PER_PLANE * smallest_design(model):
        return []
    own = np.isin(model.g, process.g[process.pieces.labels == np.argmin(sizes)])
    rows, centre = rng.choice(np.flatnonzero(own), count), model.u[own].mean(axis=0)
    outward = centre / (np.linalg.norm(centre) or 1)
    points = (model.u[rows] + centre) / 2 + outward + rng.standard_normal((count, model.dimension))
    return _requests(model, points, model.year[rows])


@attrs.define
class _Candidates:
    """Points at which one member may be misclassified, and the covariance of its errors there."""

    model: MemberModel
    points: Array
    years: Index
    weights: Array
    covariance: Array
    allowed: Mask
    variances: Array

    def gains(self) -> Array:
        """Give the weighted share of the variance, over all points, that each would remove."""
        own = self.covariance.diagonal().clip(0) + self.model.process.noise
        return np.asarray(self.covariance**2 @ (self.weights / self.variances) / own * self.allowed)

    def take(self, row: int) -> Request:
        """Update the covariance as if the point had been evaluated: the kriging believer."""
        column = self.covariance[row].copy()
        self.covariance -= np.outer(column, column) / (
            max(column[row], 0) + self.model.process.noise
        )
        self.allowed[row] = False
        return _requests(self.model, self.points[[row]], self.years[[row]])[0]


def learning_points(
    metamodel: Metamodel, population: Array, count: int, rng: np.random.Generator
) -> list[Request]:
    """Choose the evaluations that most reduce the variance where the sign is in doubt.

    Each point of the `population` is weighted by its probability of misclassification, Φ(−U)
    (Echard, Gayton and Lemaire). A batch is built one point at a time (Ginsbourger, Le Riche and
    Carraro). A member counts at a point only if its sign could decide the system's.
    """
    predictions = [model.predict_by_year(population) for model in metamodel.models]
    lower = [(mean - CONFIDENCE * std).min(axis=0) for mean, std in predictions]
    upper = [(mean + CONFIDENCE * std).min(axis=0) for mean, std in predictions]
    combine, sure = metamodel.decomposition.combine, np.ones(len(population))
    pools = []
    for at, (model, (mean, std)) in enumerate(zip(metamodel.models, predictions, strict=True)):
        decides = (combine([*lower[:at], -sure, *lower[at + 1 :]]) <= 0) & (
            combine([*upper[:at], sure, *upper[at + 1 :]]) > 0
        )
        rows = np.flatnonzero(decides & (lower[at] <= 0))
        if len(rows) and model.input_count:
            rows = rng.permutation(rows)
            in_doubt = upper[at][rows] > 0
            kept = rows[np.argsort(~in_doubt, kind="stable")][:_CANDIDATES]
            pool = _candidates(model, population[kept], (mean / std)[:, kept])
            pool.weights *= max(in_doubt.sum() / _CANDIDATES, 1)
            pools.append(pool)
    requests: list[Request] = []
    while pools and len(requests) < count:
        gains = [pool.gains() for pool in pools]
        best = int(np.argmax([gain.max() for gain in gains]))
        if gains[best].max() <= 0:
            break
        requests.append(pools[best].take(int(np.argmax(gains[best]))))
    return requests


def _candidates(model: MemberModel, u: Array, scores: Array) -> _Candidates:
    """Take each point in the year in which it is likeliest to fail."""
    years = scores.argmin(axis=0)
    points = model.coordinates(u, years)
    inputs = model.inputs(points, years + 1)
    covariance = model.process.posterior_covariance(inputs)
    # Beside a point that gave NaN, another is likely to do the same.
    nearest = spatial.distance.cdist(inputs, model.inputs(model.u, model.year)).argmin(axis=1)
    return _Candidates(
        model,
        points,
        years + 1,
        weights=special.ndtr(-np.abs(scores.min(axis=0))) + _LEAST_WEIGHT,
        covariance=covariance,
        allowed=~np.isnan(model.g[nearest]),
        variances=covariance.diagonal().clip(0) + model.process.noise,
    )


def _requests(model: MemberModel, points: Array, years: Index) -> list[Request]:
    pairs = zip(points.round(_DECIMALS), years.tolist(), strict=True)
    return [Request(model, u, year) for u, year in pairs]
