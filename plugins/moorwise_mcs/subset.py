"""Subset simulation (Au and Beck), with adaptive conditional sampling (Papaioannou and others)."""

import functools
import math
from typing import ClassVar

import attrs
import numpy as np
from scipy import special

from moorwise import Array, Doubt, Estimate, Index, Problem, Run, Sampler, SolverError
from moorwise_mcs.tally import Plan, Tally, sample

# Empirical tuning values.
_LEVEL_SHARE = 0.1  # the conditional probability of each level
_USUAL_LEVELS = 12  # a budget is shared as if there were this many
_SPARE_LEVELS = 2
_FEWEST_SAMPLES = 50
_FIRST_SPREAD = 0.6  # the standard deviation of the chains' proposals
_TARGET_ACCEPTANCE = 0.4
_LINEAGES_PER_DEGREE_OF_FREEDOM = 3
_POPULATION = 20_000
_NUMBERS_A_POPULATION = 1 << 22
_MOST_LEVELS = 30
_MOST_EVALUATIONS = 30_000_000
_FEWEST_LINEAGES = 10


@attrs.frozen(kw_only=True)
class SubsetSimulation(Sampler):
    """Subset simulation: Markov chains walk down to failure, a tenth of the probability a level.

    `samples` counts the samples of each level. It follows falling g, so it can miss a way to fail
    that gives no sign of itself until close by. It gives up below a probability of 1e-30.

    Parameters
    ----------
    target_cov : float, optional
        Stop at this coefficient of variation of Pf; 0.02 unless `samples` is given.
    samples : int, optional
        Draw exactly this many samples instead.
    max_evaluations : int, optional
        Most evaluations of the limit state function, in all.
    """

    takes_evidence: ClassVar[bool] = True

    def solve(self, problem: Problem, run: Run) -> Estimate:
        """Estimate Pf as a product of conditional probabilities.

        Parameters
        ----------
        problem : Problem
            The limit state function in standard normal space.
        run : Run
            The seed, the other solvers, and what they have found.

        Returns
        -------
        Estimate
            Pf, with any doubts about it.

        Raises
        ------
        SolverError
            If the levels do not reach failure.
        """
        budget = (self.max_evaluations or math.inf) - problem.evaluations
        size = min(_POPULATION, _NUMBERS_A_POPULATION // problem.dimension)
        first = self.samples or int(min(size, budget / _USUAL_LEVELS))
        if first < _FEWEST_SAMPLES:
            raise SolverError(
                f"subset simulation needs {_FEWEST_SAMPLES} samples a level, "
                f"and {_USUAL_LEVELS} levels' room"
            )
        before = problem.evaluations
        block = functools.partial(_population, budget / first)
        plan = Plan(stream="subset", block=size, first=first, most=first, target_cov=None)
        tally = sample(problem, run, block, plan)
        if not tally.total:
            raise SolverError(
                "subset simulation found no failure: it may be impossible, lie beyond a step in "
                "the margin, or be beyond max_evaluations. Use the auto solver"
            )
        if not self.samples:
            # The first population is a pilot that shows the cost of a sample. It decides the
            # sample size, so it must stay out of the estimate.
            levels = (problem.evaluations - before) / first + _SPARE_LEVELS
            left = min(
                budget - (problem.evaluations - before), self.max_evaluations or _MOST_EVALUATIONS
            )
            plan = attrs.evolve(plan, target_cov=self.stops_at_cov)
            if left / levels > first and self.missed_target(tally.cov):
                plan = attrs.evolve(plan, stream="subset, main", most=int(left / levels))
                tally = sample(problem, run, functools.partial(_population, left / plan.most), plan)
        # A solver that has searched already, and asks for this check, answers for the steps.
        steps = problem.step_warnings if run.design_points is None else ()
        return _estimate(tally, self.missed_target(tally.cov) + steps)


def _estimate(tally: Tally, warnings: tuple[str, ...]) -> Estimate:
    """Count the failures that descend from one first-level sample as one observation.

    Such lineages are independent, so the spread among them allows for the correlation within
    chains and between levels (Chan and Lai). Few lineages give few degrees of freedom.
    """
    if not tally.total or tally.stalled:
        raise SolverError("some populations stalled or ran out of evaluations; use the auto solver")
    lineages = tally.total**2 / tally.squares
    quantile = special.stdtrit(max(lineages / _LINEAGES_PER_DEGREE_OF_FREEDOM, 1), 0.975)
    factor = math.exp(quantile * tally.cov)
    if lineages < _FEWEST_LINEAGES:
        warnings += (
            Doubt("the failures descend from very few samples, so the interval is unsure"),
        )
    failures, weights = tally.kept
    return Estimate(
        pf=min(tally.mean, 1.0),
        interval=(
            min(tally.mean / factor, (0.025) ** (1 / tally.draws)),
            min(tally.mean * factor, 1.0),
        ),
        cov=tally.cov,
        method=f"Subset simulation with {tally.draws:,} samples a level.",
        failures=failures,
        weights=weights,
        warnings=warnings,
    )


def _population(
    most_each: float, problem: Problem, rng: np.random.Generator, size: int, keep: bool
) -> Tally:
    """Run one population. Only samples strictly below a level go on: ties cause no bias."""
    limit = problem.evaluations + most_each * size
    u: Array = rng.standard_normal((problem.dimension, size)).T
    g, lineage = problem.margin(u), np.arange(size)
    probability, spread = 1.0, _FIRST_SPREAD
    for _ in range(_MOST_LEVELS):
        level = float(np.partition(g, int(size * _LEVEL_SHARE))[int(size * _LEVEL_SHARE)])
        if level <= 0:
            failed = g <= 0
            by_lineage = np.bincount(lineage[failed]) * probability
            tally = Tally.of(size, u[failed], np.full(failed.sum(), probability), keep)
            tally.squares = float(np.sum(by_lineage**2))
            return tally
        seeds = rng.permutation(np.flatnonzero(g < level))
        if not len(seeds) or problem.evaluations + size > limit:
            break
        probability *= len(seeds) / size
        u, g, parent, spread = _regrow(problem, rng, u[seeds], g[seeds], level, size, spread)
        lineage = lineage[seeds][parent]
    return Tally(draws=size, stalled=True)


def _regrow(
    problem: Problem,
    rng: np.random.Generator,
    u: Array,
    g: Array,
    level: float,
    size: int,
    spread: float,
) -> tuple[Array, Array, Index, float]:
    """Grow chains from the seeds until `size` samples lie below the `level` again."""
    u = np.asfortranarray(u)  # Each variable's values lie together, as a limit state reads them.
    states, margins, grown = [u], [g], len(u)
    while grown < size:
        u, g = u[: size - grown], g[: size - grown]
        proposed = rng.standard_normal(u.T.shape).T
        proposed *= spread
        proposed += math.sqrt(1 - spread**2) * u
        there = problem.margin(proposed)
        inside = there < level
        u, g = np.where(inside[:, None], proposed, u), np.where(inside, there, g)
        spread = min(
            spread * math.exp((inside.mean() - _TARGET_ACCEPTANCE) / math.sqrt(len(states))), 1.0
        )
        states.append(u)
        margins.append(g)
        grown += len(u)
    parent = np.concatenate([np.arange(len(state)) for state in states])
    return np.concatenate(states), np.concatenate(margins), parent, spread
