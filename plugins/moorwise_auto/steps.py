"""The search towards a model's own steps, and towards their conjunctions.

Behind a step, g gives no sign of failure, but the step's switching function does. Each search is
given a pattern: the side that it must reach of some of the steps. It gets there by simultaneous
Newton projections (component averaging, after Censor), and then follows g down to failure.
"""

import math

import numpy as np

from moorwise import Array, Index, Mask, Problem
from moorwise_auto.windows import Windows

# Empirical tuning values. Lengths are in standard deviations.
_TEST_POINTS, _TEST_WIDTH = 32, 2.5  # at which two years are compared
_CHANGED_SIGNS = 0.25  # the share of those points that a step has passed, if it has moved far
_SEARCHES_PER_STEP, _FEWEST_SEARCHES, _MOST_SEARCHES = 24, 32, 256
_NUMBERS_AN_ITERATION = 2_000_000
_FEW_DIMENSIONS = 40  # beyond here, differences are taken only along what moves a step
_DENSITIES = (0.15, 0.3, 0.5, 0.7, 0.9, 1.0)  # the shares of the steps in a random pattern
_REVERSAL_RATES = (0.0, 0.0, 0.2, 1.0)  # of the steps that hold at the origin, those to undo
_START_SPREAD = 0.1
_ITERATIONS = 30
_ITERATIONS_FOR_STEPS = 12  # after these, g is followed even if the pattern has not been met
_DIFFERENCE = 1e-5
_LONGEST_MOVE = 2.0
_MOST_SAFE_POINTS = 48
_THIN, _ITERATIONS_PER_E_FOLD = 0.01, 4  # a thinner window takes shorter lengths, and more moves
_BESIDE_ORIGIN = 0.02
_OVERSHOOT_RANGE = (1e-5, 0.3)  # drawn log-uniformly, since a window may be of any width


class StepSearch:
    """Finds failures behind the steps of one branch.

    `origin` is the point from which steps count as crossed. It lies just beside 0 if 0 is in a
    narrow window, which would otherwise pass for the cause of every failure.
    `windows` are the narrow windows that are known to lie between the steps, and `thinnest` is
    the least width of those that could matter.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        points = _TEST_WIDTH * np.random.default_rng(0).standard_normal(
            (_TEST_POINTS, problem.dimension)
        )
        points[0] = 0
        switches = problem.steps(points)[1]
        if len(switches):
            beside = _BESIDE_ORIGIN * np.linspace(1, 2, problem.dimension) ** 0.5
            sides = problem.steps(np.array([beside, -beside]))[1]
            if ((sides < 0) != (switches[:, :1] < 0)).any(axis=0).all():
                points[0], switches[:, 0] = beside, sides[:, 0]
        self.origin = points[0]
        self._points, self._signs = points, switches < 0
        # A formula that is read in every year repeats its steps.
        distinct = {row.tobytes(): k for k, row in reversed(list(enumerate(switches)))}
        self._rows = np.array(sorted(distinct.values()), dtype=np.intp)
        self._holds_at_origin = self._signs[self._rows, 0]
        self._visited = [points[:1]]
        self.windows, self.thinnest = Windows(points[:0]), 1.0

    @property
    def count(self) -> int:
        """The number of distinct steps."""
        return len(self._rows)

    @property
    def scale(self) -> float:
        """The factor on a search's small lengths, which is below 1 once a thin window is known."""
        return min(self.thinnest / _THIN, 1.0)

    def has_other_steps(self, other: "StepSearch") -> bool:
        """Tell whether a step has moved far since the `other` year, or a narrow window at all."""
        if self._signs.shape != other._signs.shape:
            return True
        if np.any((self._signs != other._signs).mean(axis=1) > _CHANGED_SIGNS):
            return True
        if not len(u := other.windows.points[:_MOST_SAFE_POINTS]):
            return False
        here, there = self._problem.steps(u)[1], other._problem.steps(u)[1]
        return bool(np.any((here < 0) != (there < 0)))

    def safe_points(self, ignored: int | None = None) -> Array:
        """Return safe points that the searches passed, which differ on axes besides `ignored`."""
        u = np.random.default_rng(0).permutation(np.concatenate(self._visited))
        cells = np.round(u).astype(np.int8)
        if ignored is not None:
            cells[:, ignored] = 0
        return u[list({c.tobytes(): k for k, c in enumerate(cells)}.values())[:_MOST_SAFE_POINTS]]

    @property
    def lines_cost(self) -> int:
        """The most evaluations that `lines` takes."""
        return _MOST_SAFE_POINTS + 2 * (self._problem.dimension + 1)

    def lines(self) -> tuple[Array, Index]:
        """Return a line across each step: the safe point nearest to it, and its steepest axis."""
        u = self.safe_points()
        nearest = np.nan_to_num(np.abs(self._problem.steps(u)[1]), nan=np.inf).argmin(axis=1)
        changes = np.zeros((len(nearest), u.shape[1]))
        for point in self._points[:2] / _TEST_WIDTH:
            switches = self._problem.steps(np.vstack([point + np.eye(len(point)), point]))[1]
            with np.errstate(all="ignore"):
                changes += np.nan_to_num(np.abs(switches[:, :-1] - switches[:, -1:]), posinf=0)
        pairs = np.column_stack([nearest, changes.argmax(axis=1)])[changes.any(axis=1)]
        rows, axes = np.unique(pairs, axis=0).T
        return u[rows], axes

    def crossed(self, u: Array) -> Mask:
        """Mark the steps that lie between each point and the origin, as `[point, step]`."""
        if not self.count:
            return np.zeros((len(u), 0), dtype=bool)
        return np.asarray((self._problem.steps(u)[1][self._rows].T < 0) != self._holds_at_origin)

    def failures(self, budget: float, known: Mask) -> Array:
        """Search with random patterns, and return the failures that are reached.

        `known` holds the steps crossed by each mode found so far. Every pattern leaves one step of
        each uncrossed, so that the likelier modes do not mask the others.
        """
        dimension = self._problem.dimension
        if not self.count or budget < 3 * (dimension + 1):
            return np.empty((0, dimension))
        limit = self._problem.evaluations + budget
        basis = self._basis()
        cheap = _NUMBERS_AN_ITERATION // ((len(basis) + 1) * (dimension + self.count))
        count = min(_SEARCHES_PER_STEP * self.count, _MOST_SEARCHES, cheap)
        sides = self._patterns(max(count, _FEWEST_SEARCHES), known)
        u = _START_SPREAD * self._rng.standard_normal((len(sides), len(basis))) @ basis
        scale = self.scale
        extra = math.ceil(-_ITERATIONS_PER_E_FOLD * math.log(scale))
        offsets = scale**0.5 * _DIFFERENCE * np.vstack([basis, np.zeros(dimension)])
        found = [u[:0]]
        for iteration in range(-extra, _ITERATIONS):
            affordable = int(min((limit - self._problem.evaluations) / len(offsets), len(u)))
            if not affordable:
                break
            u, sides = u[:affordable], sides[:affordable]
            g, switches = self._problem.steps((u[:, None] + offsets).reshape(-1, dimension))
            values = np.vstack([g, switches[self._rows]]).reshape(-1, len(u), len(offsets))
            failed = values[0, :, -1] <= 0
            found.append(u[failed])
            self._visited.append(u[~failed])
            moves = self._moves(values, sides, scale, follow_g=iteration >= _ITERATIONS_FOR_STEPS)
            going = ~failed & moves.any(axis=1)
            u, sides = (u + moves @ basis)[going], sides[going]
        return np.concatenate(found)

    def _basis(self) -> Array:
        """Return the directions to move in, as orthonormal rows."""
        dimension = self._problem.dimension
        axes = np.eye(dimension)
        if dimension <= _FEW_DIMENSIONS:
            return axes
        involved, slope = np.zeros(dimension, dtype=bool), np.zeros(dimension)
        for point in self._points[2::-1]:  # The origin comes last, and gives g's slope.
            g, switches = self._problem.steps(np.vstack([point + axes, point]))
            involved |= (switches[:, :-1] != switches[:, -1:]).any(axis=0)
            slope = np.nan_to_num(g[:-1] - g[-1], posinf=0, neginf=0) * ~involved
        if not slope.any():
            return axes[involved] if involved.any() else axes[:1]
        slope /= np.abs(slope).max()
        return np.vstack([axes[involved], slope / np.linalg.norm(slope)])

    def _patterns(self, count: int, known: Mask) -> Array:
        """Draw the sign that each search must give each switching function; 0 leaves it free."""
        rng, shape = self._rng, (count, self.count)
        chosen = rng.random(shape) < rng.choice(_DENSITIES, (count, 1))
        # The steps of one conjunction mostly stand together, so half of the patterns are runs.
        ends = np.sort(rng.integers(0, self.count, (count // 2, 2)), axis=1)
        position = np.arange(self.count)
        chosen[: 2 * len(ends) : 2] = (position >= ends[:, :1]) & (position <= ends[:, 1:])
        reversed_ = rng.random(shape) < rng.choice(_REVERSAL_RATES, (count, 1))
        sides = np.where(self._holds_at_origin & reversed_, 1.0, -1.0) * chosen
        at_origin = np.where(self._holds_at_origin, -1.0, 1.0)
        for crossed in known[known.any(axis=1)]:
            steps = np.flatnonzero(crossed)
            repeats = np.flatnonzero((sides[:, steps] == -at_origin[steps]).all(axis=1))
            spared = rng.choice(steps, len(repeats))
            sides[repeats, spared] = at_origin[spared]
        return sides

    def _moves(self, values: Array, sides: Array, scale: float, *, follow_g: bool) -> Array:
        """Average the Newton steps to each unmet condition, from `values[function, search, k]`."""
        wanted = np.vstack([-np.ones(len(sides)), sides.T])
        here = values[..., -1]
        with np.errstate(all="ignore"):
            gradients = (values[..., :-1] - here[..., None]) / (scale**0.5 * _DIFFERENCE)
            slopes = np.sqrt(np.einsum("fsk,fsk->fs", gradients, gradients))
            distances = -wanted * here / slopes
            unmet = (wanted != 0) & (distances >= 0) & np.isfinite(distances + slopes)
        if not follow_g:
            unmet[0] &= ~unmet[1:].any(axis=0)
        function, search = np.nonzero(unmet)
        least, most = np.log(_OVERSHOOT_RANGE)
        overshoot = scale * np.exp(self._rng.uniform(least, most, len(search)))
        lengths = np.minimum(distances[unmet] + overshoot, _LONGEST_MOVE)
        steps = gradients[function, search] * (wanted[unmet] * lengths / slopes[unmet])[:, None]
        # Each coordinate takes the mean of the steps that move it, weighted by their size there.
        total, weight = np.zeros((2, len(sides), steps.shape[1]))
        np.add.at(total, search, steps * np.abs(steps))
        np.add.at(weight, search, np.abs(steps))
        return np.asarray(total / np.where(weight > 0, weight, 1))
