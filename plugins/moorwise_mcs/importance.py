"""Importance sampling from an adaptive, defensive mixture."""

import functools
import math
from typing import ClassVar

import attrs
import numpy as np
from scipy import special

from moorwise import Array, DesignPoint, Doubt, Estimate, Problem, Run, Sampler, SolverError
from moorwise_mcs.mixture import Mixture
from moorwise_mcs.proposal import Proposal
from moorwise_mcs.tally import Z95, Plan, Tally, sample

# Empirical tuning values.
_MOST_SAMPLES = 2_000_000
_MOST_NUMBERS = 40_000_000
_LEAST_LIMIT = 150_000  # samples, however many the variables
_USUAL_COV, _MOST_EXTENSION = 0.02, 25  # a tighter target raises both limits, up to this factor
_NUMBERS_A_BLOCK = 1 << 19
_FEWEST_IN_BLOCK = 4096
_FEWEST_SAMPLES = 10
# Rare heavy weights need many samples to show, so the first round is as long as is cheap.
_FIRST_ROUND_RANGE = (10_000, 40_000)
_NUMBERS_IN_FIRST_ROUND = 400_000
_FIRST_ROUND_TIMES_COV_SQUARED, _SHORTEST_FIRST_ROUND = 16, 500
_DEGENERATE_SHARE, _FEW_FAILURES = 0.02, 20
# A mode is out of reach if, in this part of it, a single sample would carry this share of Pf.
_UNREACHED_PART, _UNREACHED_SHARE = 0.1, 0.1
_POINTS_PER_MODE, _MOST_MODE_POINTS = 64, 4000
_NEGLIGIBLE_UNDEFINED = 1e-4  # of Pf
_LARGEST_SAMPLED_BETA = 100.0  # beyond this, the weights span more than a float can hold
_MOST_ATTRIBUTED = 8000
_NEAR_PLANE = 1.0  # standard deviations
_EXPLAINED_SHARE, _EXPLAINED_SHARE_BESIDE_MODES = 0.5, 0.8

_UNDERFLOW = Doubt("Pf is too small to hold in a number, so it reads 0; go by β")
_UNREACHED = Doubt(
    "a way to fail was found that sampling seldom or never reaches, such as a thin, curved window "
    "or one of very many, so Pf may be far too low; check with mcs"
)


@attrs.frozen(kw_only=True)
class ImportanceSampling(Sampler):
    """Importance sampling around FORM's design points, from a density tuned by trial rounds.

    The trials are not counted among the `samples`. It sees little of any way to fail that FORM
    did not find.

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
        """Estimate Pf from weighted samples about the design points and known failures.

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
            If there is no point to sample around, or no sample fails.
        """
        limit = self.max_evaluations or math.inf
        points = self._design_points(problem, run)
        nearest = min(points, key=lambda point: point.beta, default=None)
        sampled_before = run.modes or (run.failures is not None and len(run.failures))
        if nearest and nearest.beta > _LARGEST_SAMPLED_BETA and not sampled_before:
            return Estimate(
                pf=0.0,
                beta=nearest.beta,
                interval=(0.0, 0.0),
                method="FORM alone, since failure is too remote to sample.",
                design_points=(nearest,),
                warnings=(_UNDERFLOW,),
            )
        rng = np.random.default_rng(run.stream("importance, trials"))
        proposal = Proposal(attrs.evolve(run, design_points=points), problem.dimension, rng)
        spare = limit - problem.evaluations - (self.samples or 0)
        proposal.improve(problem, rng, spare if self.samples else spare / 3)

        plan = self._plan(problem)
        mixture = proposal.mixture()
        block = functools.partial(_block, mixture, proposal.log_scale)
        tally = sample(problem, run, block, plan)
        if not tally.total:
            raise SolverError("importance sampling met no failure; use the auto solver")
        if not math.isfinite(tally.squares):
            raise SolverError("the sampling weights overflowed; check the units of the inputs")
        method = (
            f"Importance sampling: {tally.draws:,} samples from a defensive mixture about "
            f"{len(proposal.anchors)} centre(s), after {proposal.rounds} trial round(s)."
        )
        warnings = self.missed_target(tally.cov) + _warnings(problem, tally)
        if run.failures is not None and run.modes:  # Both come from a search for failure.
            heavy = proposal.log_scale + math.log(_UNREACHED_SHARE * tally.total)
            parts = _heavy_parts(mixture, run, problem.dimension, heavy)
            warnings += (_UNREACHED,) if parts.max() > _UNREACHED_PART else ()
        if run.design_points is None:  # Otherwise the solver that searched answers for the steps.
            warnings += problem.step_warnings
        estimate = _estimate(tally, proposal.log_scale, method, warnings)
        needed = _EXPLAINED_SHARE_BESIDE_MODES if run.modes else _EXPLAINED_SHARE
        return attrs.evolve(estimate, design_points=_with_shares(points, estimate, needed))

    def _plan(self, problem: Problem) -> Plan:
        block = max(_NUMBERS_A_BLOCK // problem.dimension, _FEWEST_IN_BLOCK)
        room = (self.max_evaluations or math.inf) - problem.evaluations
        if room < (self.samples or _FEWEST_SAMPLES):
            raise SolverError("max_evaluations leaves no room for the samples; raise it")
        if (cov := self.stops_at_cov) is None:
            first = most = self.samples or 0
        else:
            extension = min(max((_USUAL_COV / cov) ** 2, 1), _MOST_EXTENSION)
            usual = min(_MOST_SAMPLES, max(_MOST_NUMBERS // problem.dimension, _LEAST_LIMIT))
            most = int(room if self.max_evaluations else usual * extension)
            cheap = np.clip(_NUMBERS_IN_FIRST_ROUND // problem.dimension, *_FIRST_ROUND_RANGE)
            first = int(min(cheap, _FIRST_ROUND_TIMES_COV_SQUARED / cov**2 + _SHORTEST_FIRST_ROUND))
        return Plan(stream="importance", block=block, first=first, most=most, target_cov=cov)

    def _design_points(self, problem: Problem, run: Run) -> tuple[DesignPoint, ...]:
        if run.design_points is not None:
            return run.design_points
        limit = {"max_evaluations": self.max_evaluations // 2} if self.max_evaluations else {}
        points = run.design_point_search("form", **limit).design_points(problem)
        if not points:
            problem.margin(np.zeros((1, problem.dimension)))  # NaN has its own error
            raise SolverError("FORM found no point to sample around; use the auto solver")
        return points


def _block(
    mixture: Mixture,
    log_scale: float,
    problem: Problem,
    rng: np.random.Generator,
    draws: int,
    keep: bool,
) -> Tally:
    """Draw one block. Weights are over `log_scale`, so their squares survive a Pf of 1e-200."""
    u = mixture.draw(rng, draws)
    g = problem.probe(u)
    u, undefined = u[~(g > 0)], np.isnan(g[~(g > 0)])
    weights = np.exp(mixture.log_weights(u) + problem.log_weight(u) - log_scale)
    if not undefined.any():
        return Tally.of(draws, u, weights, keep)
    tally = Tally.of(draws, u[~undefined], weights[~undefined], keep)
    tally.undefined = float(weights[undefined].sum())
    tally.undefined_at = u[np.argmax(weights * undefined)]
    return tally


def _heavy_parts(mixture: Mixture, run: Run, dimension: int, log_weight: float) -> Array:
    """Return the part of each mode's sample in which a draw would have over this `log_weight`.

    The variance of the draws cannot show a mode that none of them has hit.
    """
    rng = np.random.default_rng(run.stream("importance, modes"))
    count = int(np.clip(_MOST_MODE_POINTS / len(run.modes), 1, _POINTS_PER_MODE))
    u = rng.standard_normal((len(run.modes), count, dimension))
    for points, (columns, known) in zip(u, run.modes, strict=True):
        points[:, columns] = rng.choice(known, count)
    heavy = mixture.log_weights(u.reshape(-1, dimension)).reshape(-1, count) > log_weight
    # The years of a mode share one sample.
    mode = np.unique([id(known) for _, known in run.modes], return_inverse=True)[1]
    return np.bincount(mode, heavy.mean(axis=1)) / np.bincount(mode)


def _warnings(problem: Problem, tally: Tally) -> tuple[str, ...]:
    warnings: tuple[str, ...] = ()
    if tally.undefined_at is not None:
        error = problem.undefined_at(tally.undefined_at)
        if tally.undefined > _NEGLIGIBLE_UNDEFINED * tally.total:
            raise error
        warnings += (f"far out, with under 0.01% of Pf's probability, {error}",)
    degenerate = max(_DEGENERATE_SHARE, _FEW_FAILURES / tally.count)
    if tally.heaviest > degenerate * tally.total or tally.count < _FEW_FAILURES:
        warnings += (
            Doubt(
                "the weights are degenerate: one sample carries "
                f"{tally.heaviest / tally.total:.0%} of Pf, so the interval may be too narrow; "
                "compare with the subset or mcs solver"
            ),
        )
    return warnings


def _estimate(tally: Tally, log_scale: float, method: str, warnings: tuple[str, ...]) -> Estimate:
    log_pf = min(math.log(tally.mean) + log_scale, 0.0)
    pf, factor = math.exp(log_pf), math.exp(Z95 * tally.cov)
    if pf == 0:
        warnings += (_UNDERFLOW,)
    failures, weights = tally.kept
    return Estimate(
        pf=pf,
        beta=-float(special.ndtri_exp(log_pf)),
        interval=(pf / factor, min(pf * factor, 1.0)),
        cov=tally.cov,
        method=method,
        failures=failures,
        weights=weights,
        warnings=warnings,
    )


def _with_shares(
    points: tuple[DesignPoint, ...], estimate: Estimate, needed: float
) -> tuple[DesignPoint, ...]:
    """Give each design point its share of Pf; none, unless their planes hold the `needed` part."""
    assert estimate.failures is not None and estimate.weights is not None
    points = tuple(point for point in points if point.beta > 0 or estimate.beta < 0.5)
    if not points:
        return ()
    betas, alphas = np.array([p.beta for p in points]), np.array([p.alpha for p in points])
    # Systematic resampling passes over the many failures of little weight.
    cumulative = np.cumsum(estimate.weights / estimate.weights.sum())
    weights = np.diff(np.round(cumulative * _MOST_ATTRIBUTED), prepend=0)
    depth, weights = estimate.failures[weights > 0] @ alphas.T, weights[weights > 0]
    depth -= betas
    deepest = depth.argmax(axis=1)
    if np.average(depth[np.arange(len(depth)), deepest] > -_NEAR_PLANE, weights=weights) < needed:
        return ()
    shares = np.bincount(deepest, weights, len(points)) / weights.sum()
    pairs = zip(points, shares.tolist(), strict=True)
    return tuple(attrs.evolve(point, share=share) for point, share in pairs if share)
