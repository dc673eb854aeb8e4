"""What drives a failure: importance factors, and the sensitivities of β."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from moorwise._base.arrays import Array, Index
from moorwise._base.errors import InputError
from moorwise._reliability.pathwise import FEWEST_POINTS, MOST_POINTS, Pathwise
from moorwise._reliability.perturbation import Perturbation
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.score_function import ScoreFunction
from moorwise._reliability.solver import DesignPoint, Estimate
from moorwise._reliability.space import Space
from moorwise._variables.distribution import Distribution

_Sampled = tuple[Array, Array]  # Slopes, and their standard errors

# These limits are empirical.
_FEWEST_FAILURES = 100  # Effective sample size below which failures say too little
_AGREEING, _SIGNIFICANT, _REFUTING = 2.0, 3.0, 5.0  # Standard errors
_PRECISE = 0.04  # Relative standard error at which a sampled slope replaces a first-order one
_MOST_MISMATCH = 1.3  # Factor between Pf and the sum over the design points
_PATHWISE_SHARE = 0.5  # Of the evaluations that Pf has cost


def importance_factors(space: Space, estimate: Estimate) -> dict[str, float]:
    """Give each variable's share of the uncertainty in the limit state function, largest first.

    These are FORM's α², or for correlated variables γ² (Der Kiureghian, Structural and System
    Reliability). Without a design point, they come from where the sampled failures lie.
    """
    inverse = space.inverse_cholesky
    if estimate.design_points:
        alphas = np.array([point.alpha for point in estimate.design_points])
        squares = (alphas if inverse is None else alphas @ inverse) ** 2
        shares = np.array([point.share for point in estimate.design_points])
        score = shares @ (squares / squares.sum(axis=1, keepdims=True))
    elif _has_enough_failures(estimate):
        score = _displacement(estimate, inverse)
    else:
        return {}
    score = score / score.sum()
    found = {entry.name: float(score[space.columns_of(entry)].sum()) for entry in space.entries}
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _has_enough_failures(estimate: Estimate) -> bool:
    weights = estimate.weights
    # When nearly every point fails, the failures look like any other sample.
    if weights is None or not len(weights) or estimate.pf > 0.9:
        return False
    relative = weights / weights.max()
    return bool(relative.sum() ** 2 / np.sum(relative**2) >= _FEWEST_FAILURES)


def _displacement(estimate: Estimate, inverse_cholesky: Array | None) -> Array:
    """Give each coordinate's squared mean among the failures, plus any rise in its variance.

    For a plane this is proportional to α². The variance catches failure in both tails.
    """
    assert estimate.failures is not None
    points, prior_variance = estimate.failures, 1.0
    if inverse_cholesky is not None:
        points, prior_variance = points @ inverse_cholesky, np.sum(inverse_cholesky**2, axis=0)
    mean = np.average(points, axis=0, weights=estimate.weights)
    variance = np.average((points - mean) ** 2, axis=0, weights=estimate.weights)
    score: Array = mean**2 + np.maximum(variance - prior_variance, 0)
    return score


def sensitivities(
    problem: InternalProblem, estimate: Estimate, most_evaluations: float
) -> dict[str, dict[str, float]]:
    """Give dβ by each variable's mean and by its standard deviation, with the other held.

    Sampled failures give them by the score function, which is unbiased but noisy. Design points
    give them to first order, without noise, and are used where the sample cannot improve on them.
    For a variable of many years both can be far out, so the pathwise method settles any doubt. A
    variable whose slopes are lost in the noise, with no design point to trust, is left out.
    """
    if not np.isfinite(estimate.beta):
        return {}
    space = problem.space
    first_order = _FirstOrder(space, estimate) if estimate.design_points else None
    score = ScoreFunction(space, estimate) if _has_enough_failures(estimate) else None
    entries = [entry for entry in space.entries if isinstance(entry.variable, Distribution)]
    yearly = {entry.name for entry in entries if entry.yearly and score and space.years > 1}
    pathwise = _affordable_pathwise(problem, estimate, len(yearly), most_evaluations)
    untrusted = yearly if yearly and not _design_points_add_up(estimate) else set()
    found = {}
    for entry in entries if first_order or score else ():
        assert isinstance(entry.variable, Distribution)
        try:
            with np.errstate(all="ignore"):
                of = Perturbation(entry.variable, rigid=entry.made), space.columns_of(entry)
                is_trusted = entry.name not in untrusted
                linear = first_order.slopes(*of) if first_order and is_trusted else None
                sampled = score.slopes(*of) if score else None
                if pathwise and sampled and entry.name in yearly and _is_unsettled(linear, sampled):
                    sampled = _sharper(sampled, pathwise.slopes(*of))
                slopes = _best(linear, sampled)
        except InputError:  # The variable is at the edge of what its family or its rho allows.
            continue
        if slopes is not None and np.isfinite(slopes).all():
            found[entry.name] = {"mean": float(slopes[0]), "std": float(slopes[1])}
    return found


def _design_points_add_up(estimate: Estimate) -> bool:
    """Whether Pf is about the sum over the design points, as first-order slopes assume."""
    if not estimate.design_points:
        return False
    summed = special.logsumexp(special.log_ndtr([-point.beta for point in estimate.design_points]))
    return bool(abs(summed - special.log_ndtr(-estimate.beta)) < np.log(_MOST_MISMATCH))


def _affordable_pathwise(
    problem: InternalProblem, estimate: Estimate, variables: int, most_evaluations: float
) -> Pathwise | None:
    """Prepare the pathwise method for so many variables, unless it would cost too much."""
    evaluations = min(most_evaluations, _PATHWISE_SHARE * problem.evaluations)
    count = int(min(evaluations / (1 + 2 * variables), MOST_POINTS))
    return Pathwise(problem, estimate, count) if variables and count >= FEWEST_POINTS else None


def _is_unsettled(first_order: Array | None, sampled: _Sampled) -> bool:
    """Whether a sampled slope is imprecise, and no first-order one bears it out."""
    slopes, errors = sampled
    borne_out = first_order is not None and np.abs(slopes - first_order) < _AGREEING * errors
    return not np.all(borne_out | (errors < _PRECISE * np.abs(slopes)))


def _sharper(scored: _Sampled, pathwise: _Sampled) -> _Sampled:
    """Take the pathwise slopes where they are the more precise, unless the score refutes them."""
    (slopes, errors), (others, other_errors) = scored, pathwise
    agrees = np.abs(others - slopes) < _REFUTING * np.hypot(errors, other_errors)
    better = agrees & (other_errors < errors)
    return np.where(better, others, slopes), np.where(better, other_errors, errors)


def _best(first_order: Array | None, sampled: _Sampled | None) -> Array | None:
    if sampled is None:
        return first_order
    slopes, errors = sampled
    if first_order is None:
        return slopes if np.any(np.abs(slopes) > _SIGNIFICANT * errors) else None
    refuted = np.abs(slopes - first_order) > _SIGNIFICANT * errors
    return np.where(refuted | (errors < _PRECISE * np.abs(slopes)), slopes, first_order)


class _FirstOrder:
    """FORM's sensitivities: hold the design points in physical space, and see how far u moves."""

    def __init__(self, space: Space, estimate: Estimate) -> None:
        self._space = space
        self._u = np.array([point.u for point in estimate.design_points])
        self._z, self._gradient = self._u, _beta_gradient(estimate.design_points, estimate.beta)
        if space.cholesky is not None and space.inverse_cholesky is not None:
            self._z, self._gradient = (
                self._u @ space.cholesky.T,
                self._gradient @ space.inverse_cholesky,
            )

    def slopes(self, perturbation: Perturbation, columns: Index) -> Array:
        velocity = perturbation.velocity(self._z[:, columns])
        slopes: Array = np.einsum("kc,kcm->m", self._gradient[:, columns], velocity)
        if (cholesky_slopes := perturbation.cholesky_slopes(self._space)) is not None:
            # From u = L⁻¹z, du = -L⁻¹ dL u.
            slopes -= np.sum(cholesky_slopes * (self._gradient.T @ self._u), axis=(1, 2))
        return slopes


def _beta_gradient(points: Sequence[DesignPoint], beta: float) -> Array:
    """Differentiate the whole problem's β by the position of each design point.

    ``d ln Pf = -h(β) dβ``, where h is the normal hazard rate, holds for the whole and for each
    point. So a point counts by its share of Pf times ``h(β_point) / h(β)``, along its own α.
    """
    alphas = np.array([point.alpha for point in points])
    if len(points) == 1:
        return alphas
    betas, shares = np.array([(point.beta, point.share) for point in points]).T
    hazard_ratio = special.erfcx(beta / np.sqrt(2)) / special.erfcx(betas / np.sqrt(2))
    return np.asarray((shares * hazard_ratio)[:, None] * alphas)
