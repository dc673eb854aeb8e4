"""The density for importance sampling, improved in trial rounds by the cross-entropy method."""

import logging

import numpy as np

from moorwise import Array, Problem, Run
from moorwise_mcs.gaussian import Gaussian
from moorwise_mcs.mixture import Component, Mixture, log_sum
from moorwise_mcs.seeding import beyond_plane, denoised, seeds

_log = logging.getLogger(__name__)

# Empirical tuning values. First, the shares of the draws.
_ADAPTIVE, _WIDENED, _ANCHORED, _BROAD = 0.6, 0.2, 0.15, 0.05
# Part of each share follows a power of the guessed probability, in case the guess is too low.
_HEDGE_EXPONENT, _LEAST_ODDS = 0.2, 1e-12
_ANCHOR_HEDGE, _ADAPTIVE_HEDGE = 0.5, 0.3
_INERTIA = 0.2  # the part of its share that a component keeps through a round

_MOST_ROUNDS = 8
_FIRST_TRIAL, _SMALLEST_TRIAL, _LARGEST_TRIAL = 4000, 100, 40_000
_TRIAL_PER_DIMENSION, _TRIAL_PER_COMPONENT = 100, 400
_NUMBERS_A_TRIAL = 8_000_000
_FEWEST_ROUNDS_IN_BUDGET = 3
# Efficiency is the effective sample size over the draws.
_AMPLE_EFFICIENCY, _GOOD_EFFICIENCY, _FAIR_EFFICIENCY = 0.18, 0.1, 0.03
_WORTHWHILE_GAIN = 1.2

_HEAVY_SHARE, _HEAVY_TIMES_MEAN = 0.03, 10  # a heavy failure's weight exceeds both
_MOST_NEW_COMPONENTS = 3
_NEGLIGIBLE_RESPONSIBILITY = 1e-4


class Proposal:
    """An adaptive mixture, plus fixed defensive components that bound the weights.

    The defensive ones are a widened twin of each component, an anchor at everything known, and a
    broad normal about the origin. So a mode that a trial round undersamples is never dropped.

    Where design points account for every known failure, the first round tries components that are
    narrow along their normals. On a nearly flat surface these need a third of the samples.

    Weights are kept relative to ``exp(log_scale)``, a rough estimate of Pf.
    """

    def __init__(self, run: Run, dimension: int, rng: np.random.Generator) -> None:
        known = seeds(run, dimension, rng)
        logs = np.array([seed.log_probability for seed in known])
        self.log_scale = float(logs.max())
        odds = np.exp(logs - self.log_scale)
        hedged = np.maximum(odds, _LEAST_ODDS) ** _HEDGE_EXPONENT
        self.anchors = [seed.anchor for seed in known]
        self._anchor_shares = _blend(odds, hedged, _ANCHOR_HEDGE)
        self._broad = Gaussian(np.zeros(dimension), 1 + known[logs.argmax()].excess / dimension)
        # A broad component that may adapt suits failure all around the origin.
        self._components = [*(seed.adaptive for seed in known), self._broad]
        self._shares = np.append((1 - _BROAD) * _blend(odds, hedged, _ADAPTIVE_HEDGE), _BROAD)
        self._planes = run.design_points or ()
        if len(known) != len(self._planes) or any(point.beta <= 0 for point in self._planes):
            self._planes = ()
        self.rounds = 0

    def mixture(self) -> Mixture:
        """Return the density as it stands."""
        return self._defended(self._components)

    def improve(self, problem: Problem, rng: np.random.Generator, budget: float) -> None:
        """Run trial rounds of growing size, until the weights are even or stop improving."""
        wanted = max(
            _FIRST_TRIAL,
            _TRIAL_PER_DIMENSION * problem.dimension,
            _TRIAL_PER_COMPONENT * len(self._components),
        )
        largest = min(wanted, _LARGEST_TRIAL, _NUMBERS_A_TRIAL // problem.dimension)
        largest = int(min(largest, budget / _FEWEST_ROUNDS_IN_BUDGET))
        size, previous = min(_FIRST_TRIAL, largest), 0.0
        while size >= _SMALLEST_TRIAL and self.rounds < _MOST_ROUNDS and size <= budget:
            self.rounds += 1
            efficiency = self._trial(problem, rng, size)
            _log.debug(
                "trial round %d of %d samples: efficiency %.3g", self.rounds, size, efficiency
            )
            stalled = _FAIR_EFFICIENCY < efficiency < _WORTHWHILE_GAIN * previous
            if efficiency > _GOOD_EFFICIENCY or stalled:
                return
            budget, size, previous = budget - size, min(2 * size, largest), efficiency

    def _defended(self, adaptive: list[Component]) -> Mixture:
        widened = [component.widened() for component in adaptive]
        shares = [
            _ADAPTIVE * self._shares,
            _WIDENED * self._shares,
            _ANCHORED * self._anchor_shares,
            np.array([_BROAD]),
        ]
        return Mixture([*adaptive, *widened, *self.anchors, self._broad], np.concatenate(shares))

    def _trial(self, problem: Problem, rng: np.random.Generator, size: int) -> float:
        """Draw, adapt to the failures, and return the efficiency of the draws."""
        narrow: list[Component] = []
        if self.rounds == 1 and self._planes:
            narrow = [*map(beyond_plane, self._planes), self._broad]
        mixture = self._defended(narrow or self._components)
        u = mixture.draw(rng, size)
        u = u[~(problem.probe(u) > 0)]
        logs = mixture.log_weights(u) + problem.log_weight(u)
        if not np.isfinite(logs).any():
            return 0.0
        weights = np.exp(logs - logs.max())
        self.log_scale = float(logs.max() + np.log(weights.sum() / size))
        weights /= weights.sum()
        efficiency = float(1 / np.sum(weights**2) / size)
        if narrow and efficiency > _AMPLE_EFFICIENCY:
            self._components = narrow
            self._adapt(u, weights, refit=False)  # A few failures each would only add noise.
        else:
            self._adapt(u, weights, refit=True)
        return efficiency

    def _adapt(self, u: Array, weights: Array, *, refit: bool) -> None:
        """Add a component at each very heavy failure; take a step of expectation-maximisation."""
        heavy = np.argsort(-weights)[:_MOST_NEW_COMPONENTS]
        heavy = heavy[weights[heavy] > max(_HEAVY_SHARE, _HEAVY_TIMES_MEAN / len(u))]
        self._components += [Gaussian(denoised(u[k])) for k in heavy]
        prior = np.append(self._shares, weights[heavy] / 2)
        # Truncate the weights, or a few huge ones would draw every component to themselves.
        weights = np.minimum(weights, max(_HEAVY_SHARE, 2 / len(u)))
        logs = Mixture(self._components, prior).log_parts(u)
        responsibilities = np.exp(logs - log_sum(logs)) * weights
        for k, mine in enumerate(responsibilities if refit else ()):
            near = mine > mine.max() * _NEGLIGIBLE_RESPONSIBILITY
            if near.any():
                self._components[k] = self._components[k].refitted(u[near], mine[near])
        self._shares = _blend(responsibilities.sum(axis=1), prior, _INERTIA)


def _blend(likely: Array, fallback: Array, part: float) -> Array:
    return np.asarray((1 - part) * likely / likely.sum() + part * fallback / fallback.sum())
