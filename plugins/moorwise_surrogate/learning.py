"""The active-learning loop: fit, sample where failure is possible, evaluate a batch, and repeat."""

import logging

import numpy as np
from scipy import special

from moorwise import Array, Estimate, Problem, Run, SolverError, report_progress
from moorwise_surrogate import design
from moorwise_surrogate.metamodel import CONFIDENCE, Metamodel, Request

_log = logging.getLogger(__name__)

# All empirical.
MAX_EVALUATIONS_PER_MEMBER = 400  # A fit's time grows as the cube of this.
_FIRST_SHARE = 0.2  # of the budget, for the first design
_EXPLORING_SHARE = 0.25  # of each batch, for probes and space-filling points
_EXPLORING_UNTIL = 0.75  # of the budget
_NEARLY_SETTLED, _NEARLY_SETTLED_SHARE = 0.15, 0.5  # With so little in doubt, explore so much.
_GROWTH, _GROWTH_FROM = 0.15, 100  # Later batches are this share of the total, to save fits.
_POPULATION = 1000
_SMALL_POPULATION = 400  # where each point needs many predictions
_MANY_PREDICTIONS = 6
_RADIUS_BEYOND_BETA = 1.0
_RADIUS_STEP = 0.5
_MAX_RADIUS = 9.0
_FEWEST, _FEWEST_PER_INPUT = 50, 10  # evaluations of a member before stopping early
_SETTLED_ROUNDS = 4
_NEGLIGIBLE = 0.05  # of Pf: the probability beyond a NaN that does not stop the solve


def learn(
    problem: Problem, metamodel: Metamodel, run: Run, budget: int, batch_size: int, tolerance: float
) -> None:
    """Evaluate until the bounds on Pf differ by at most `tolerance`, or the `budget` is spent."""
    models = metamodel.models
    rng = np.random.default_rng(run.stream("surrogate"))
    _evaluate_first_designs(problem, metamodel, budget, rng)
    budget = min(budget, MAX_EVALUATIONS_PER_MEMBER * len(models))
    fewest = sum(_FEWEST + _FEWEST_PER_INPUT * model.input_count for model in models)
    many = sum(model.years for model in models) > _MANY_PREDICTIONS
    radius, settled_rounds, owed = design.FIRST_RADIUS, 0, 0.0
    while True:
        for model in models:
            model.fit(rng, seek_kinks=not settled_rounds)
        spent = metamodel.evaluations
        report_progress("evaluations", spent, budget)
        if spent >= budget:
            return
        size = _SMALL_POPULATION if many else _POPULATION
        possible = metamodel.solve("subset", -CONFIDENCE, samples=size)
        count = min(
            max(batch_size, int(_GROWTH * spent) if spent >= _GROWTH_FROM else 0), budget - spent
        )
        requests: list[Request] = []
        if possible is None or possible.failures is None:
            radius, settled_rounds = min(radius + _RADIUS_STEP, _MAX_RADIUS), 0
        else:
            check_defined(problem, metamodel, possible.pf)
            radius = exploring_radius(possible)
            in_doubt = np.mean(metamodel.margin(possible.failures, CONFIDENCE) > 0)
            _log.debug("%d evaluations: Pf <= %.3g, %.3f in doubt", spent, possible.pf, in_doubt)
            settled_rounds = settled_rounds + 1 if in_doubt <= tolerance else 0
            if settled_rounds >= _SETTLED_ROUNDS and spent >= fewest:
                return
            if settled_rounds:
                checks = (count + settled_rounds % 2) // 2  # half of the points, over two rounds
                requests = _spot_checks(metamodel, possible.failures, checks, rng)
            else:
                owed += count * _exploring_share(float(in_doubt), spent / budget)
                requests = _learning(metamodel, possible.failures, count - int(owed), rng)
                owed %= 1
        _add_exploring(metamodel, requests, count, radius, rng)
        if not requests:
            return
        metamodel.evaluate(requests)


def _exploring_share(in_doubt: float, progress: float) -> float:
    """Weigh the search for other ways to fail against the refinement of those that are known."""
    if in_doubt < _NEARLY_SETTLED:
        return _NEARLY_SETTLED_SHARE
    return _EXPLORING_SHARE if progress < _EXPLORING_UNTIL else 0.0


def _learning(
    metamodel: Metamodel, population: Array, count: int, rng: np.random.Generator
) -> list[Request]:
    requests: list[Request] = []
    for model in metamodel.models:
        requests += design.around_sparse_piece(model, (count - len(requests) + 1) // 2, rng)
    return requests + design.learning_points(metamodel, population, count - len(requests), rng)


def _spot_checks(
    metamodel: Metamodel, population: Array, count: int, rng: np.random.Generator
) -> list[Request]:
    """Evaluate predicted failures at random, in case the Gaussian process is wrongly sure."""
    picks = rng.choice(population, (count, 1))
    return [request for u in picks for request in design.learning_points(metamodel, u, 1, rng)]


def check_defined(problem: Problem, metamodel: Metamodel, pf: float) -> None:
    """Raise for a NaN at a point so likely that the probability beyond it matters beside `pf`."""
    for model in metamodel.models:
        for row in np.flatnonzero(np.isnan(model.g)).tolist():
            if special.ndtr(-np.linalg.norm(model.u[row])) > _NEGLIGIBLE * pf:
                raise problem.undefined_at(metamodel.point(model, row))


def _evaluate_first_designs(
    problem: Problem, metamodel: Metamodel, budget: int, rng: np.random.Generator
) -> None:
    models = metamodel.models
    smallest = [design.smallest_design(model) for model in models]
    if sum(smallest) > budget:
        inputs = sum(model.input_count for model in models)
        raise SolverError(
            f"{budget} evaluations cannot fit even a plane to {inputs} variables"
            + (f" in {len(models)} members" if len(models) > 1 else "")
            + f"; raise max_evaluations to {5 * sum(smallest)} or so, or fix the lesser variables"
        )
    requests = []
    for model, least in zip(models, smallest, strict=True):
        share = int(_FIRST_SHARE * budget * least / sum(smallest))
        requests += design.first_design(model, min(max(share, least), 2 * least + 4), rng)
    metamodel.evaluate(requests)
    for model in models:
        model.exploring_count = len(model.g) - 1
    check_defined(problem, metamodel, 1.0)


def exploring_radius(possible: Estimate) -> float:
    """Go far enough to meet a mode whose probability is a small part of the Pf found so far."""
    return float(np.clip(abs(possible.beta) + _RADIUS_BEYOND_BETA, 3.0, _MAX_RADIUS))


def _add_exploring(
    metamodel: Metamodel,
    requests: list[Request],
    count: int,
    radius: float,
    rng: np.random.Generator,
) -> None:
    """Fill the batch up to `count`, for the members with the fewest evaluations for their size."""
    models = [model for model in metamodel.models if model.input_count]
    while models and len(requests) < count:
        density = [
            (len(m.g) + sum(r.model is m for r in requests)) / design.smallest_design(m)
            for m in models
        ]
        model = models[np.argmin(density)]
        model.exploring_count += 1
        probes = design.probe(model, radius, rng, requests) if design.needs_probes(model) else []
        requests += probes or design.space_filling(model, 1, radius, rng, requests)
