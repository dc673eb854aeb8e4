"""Pf from a trained metamodel, with an interval that covers its error, and any doubts."""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from scipy import spatial

from moorwise import Array, DesignPoint, Doubt, Estimate, Problem, Run
from moorwise_surrogate.design import needs_probes, unexplored_share
from moorwise_surrogate.learning import MAX_EVALUATIONS_PER_MEMBER, check_defined, exploring_radius
from moorwise_surrogate.metamodel import CONFIDENCE, Metamodel

_Z95 = 1.959964
_RULE_OF_THREE = 3  # n trials all miss an event of probability 3 / n one time in 20.

# All empirical.
_SAMPLES = 2500  # a level, in subset simulation of the prediction
_MAX_PREDICTIONS = 1_500_000  # of one member in one year, in importance sampling
_RADII = np.arange(0, 12, 0.05)
_MAX_FAILURES = 40_000
_ENOUGH_OVERLAP = 0.2
_SETTLED_RATIO = 1.15  # of either end of the interval to Pf
_TESTED_INPUTS = 12
_PER_INPUT, _PER_UNTESTED_INPUT = 5, 15  # evaluations that a search for other modes needs
_TIED_SHARE, _SMALL_MARGIN = 0.2, 0.1
_SAMPLING_ERRORS = 3.0  # Importance sampling tends to understate its own error.
_UNDEFINED_SHARE = 0.05
_UNEXPLORED_SHARE = 1 / 3
_PLANE_SHARE, _PLANE_DEPTH = 0.9, 0.5


def estimate(problem: Problem, metamodel: Metamodel, run: Run, cov: float) -> Estimate:
    """Sample the prediction to a coefficient of variation `cov`, and bound its error."""
    spent = metamodel.evaluations
    possible = metamodel.solve("subset", -CONFIDENCE, samples=_SAMPLES)
    found = _sample_prediction(metamodel, run, cov)
    method = f"Active learning of a Gaussian process from {spent} evaluations."
    if found is None or found.failures is None or found.weights is None or not found.pf:
        check_defined(problem, metamodel, 0.0)
        doubt = Doubt(
            f"the surrogate predicts no failure from {spent} evaluations, which are too few to "
            "show that there is none; check the units, or raise max_evaluations"
        )
        # The rule of three is for random points. These were chosen to fail, so it is generous.
        upper = min(max(_RULE_OF_THREE / spent, possible.pf if possible else 0.0), 1.0)
        return Estimate(pf=0.0, interval=(0.0, upper), method=method, warnings=(doubt,))
    kept = slice(None, None, math.ceil(len(found.weights) / _MAX_FAILURES))
    failures, weights = found.failures[kept], found.weights[kept]
    check_defined(problem, metamodel, found.pf)
    _check_failures_defined(problem, metamodel, failures, weights)
    lower, upper = _interval(metamodel, found, possible)
    dated = all(member.yearly for member in metamodel.decomposition.members)
    unexplored = _unexplored_behind_kinks(metamodel, found, run)
    notes = [_search_limit(metamodel)] if problem.is_black_box else []
    return Estimate(
        pf=found.pf,
        beta=found.beta,
        interval=(lower, upper),
        cov=(upper - lower) / (2 * _Z95 * found.pf),
        method=(
            f"{method} Pf is sampled from its prediction. The interval covers that prediction's "
            "error, but not a way to fail of which no evaluation showed a sign."
        ),
        design_points=_design_points(metamodel, failures, weights),
        failures=failures,
        weights=weights,
        failure_years=metamodel.first_failure_years(failures) if dated else None,
        member_shares=_member_shares(metamodel, failures, weights),
        warnings=(*_doubts(metamodel, found.pf, lower, upper, unexplored), *notes),
    )


def _sample_prediction(metamodel: Metamodel, run: Run, cov: float) -> Estimate | None:
    """Find the failures by subset simulation, and sharpen Pf by importance sampling about them."""
    rough = metamodel.solve("subset", samples=_SAMPLES)
    if rough is None or rough.failures is None:
        return None
    most = _MAX_PREDICTIONS // max(sum(model.years for model in metamodel.models), 5)
    points = tuple(_points_by_year(metamodel, rough.failures))
    known = Run(registry=run.registry, design_points=points, failures=rough.failures)
    sharp = metamodel.solve("importance", known=known, target_cov=cov, max_evaluations=most)
    return sharp if sharp and (sharp.cov or 0) < (rough.cov or math.inf) else rough


def _points_by_year(metamodel: Metamodel, failures: Array) -> Iterator[DesignPoint]:
    """Give a point to sample about for every year, of which the `failures` may show only some.

    A member's failures are pooled over the years. Their mean direction is then followed to the
    failure surface in each year.
    """
    for model in metamodel.models:
        if model.years == 1 or np.array_equal(*model.member.columns[:2]):
            continue
        margins = model.by_year(failures)
        own = model.coordinates(failures, margins.argmin(axis=0))[margins.min(axis=0) <= 0]
        direction = own.sum(axis=0) / (np.linalg.norm(own.sum(axis=0)) or 1)
        for year in range(1, model.years + 1):
            ray = model.inputs(_RADII[:, None] * direction, np.full(len(_RADII), year))
            if first := int(np.argmax(model.process.mean(ray) <= 0)):
                alpha = metamodel.decomposition.embed(model.member, direction, year)
                yield DesignPoint(float(_RADII[first]), alpha)


def _interval(
    metamodel: Metamodel, found: Estimate, possible: Estimate | None
) -> tuple[float, float]:
    """Bound Pf by moving the whole prediction up and down, and add the sampling error."""
    assert found.failures is not None and found.weights is not None
    sampling = math.exp(_SAMPLING_ERRORS * (found.cov or 0))
    kept = slice(None, None, math.ceil(len(found.weights) / _SAMPLES))
    certain = metamodel.margin(found.failures[kept], CONFIDENCE) <= 0
    lower = found.pf / sampling * np.average(certain, weights=found.weights[kept])
    upper = found.pf * sampling
    if possible and possible.failures is not None and possible.interval:
        # A ratio within one sample is far sharper than that sample's own probability.
        overlap = np.mean(metamodel.margin(possible.failures) <= 0)
        if overlap > _ENOUGH_OVERLAP:
            upper /= overlap
        else:
            upper = max(upper / _ENOUGH_OVERLAP, possible.interval[1])
    return float(lower), float(min(upper, 1.0))


def _check_failures_defined(
    problem: Problem, metamodel: Metamodel, failures: Array, weights: Array
) -> None:
    """Raise if the evaluation nearest to many of the predicted failures gave NaN."""
    for model in metamodel.models:
        if np.isnan(model.g).any():
            own = model.coordinates(failures, model.by_year(failures).argmin(axis=0))
            nearest = spatial.KDTree(model.u).query(own)[1]
            shares = np.bincount(nearest, weights, len(model.g)) * np.isnan(model.g) / weights.sum()
            if shares.sum() > _UNDEFINED_SHARE:
                raise problem.undefined_at(metamodel.point(model, int(np.argmax(shares))))


def _design_points(
    metamodel: Metamodel, failures: Array, weights: Array
) -> tuple[DesignPoint, ...]:
    """Give the prediction's design point, if it accounts for the failures."""
    if any(model.years > 1 and model.dimension for model in metamodel.models):
        return ()
    form = metamodel.solve("form", gradient_step=1e-3)
    for point in form.design_points[:1] if form else ():
        near = failures @ point.alpha > point.beta - _PLANE_DEPTH
        if np.average(near, weights=weights) > _PLANE_SHARE:
            return (attrs.evolve(point, share=1.0),)
    return ()


def _member_shares(metamodel: Metamodel, failures: Array, weights: Array) -> Array | None:
    """Share each failure equally among the members of a system that fail in it."""
    margins = metamodel.decomposition.system_margins(metamodel.member_margins(failures))
    if not margins:
        return None
    failed = np.array(margins) <= 0
    shares: Array = (failed / np.maximum(failed.sum(axis=0), 1)) @ weights
    return np.asarray(shares / shares.sum())


def _has_plateau(g: Array) -> bool:
    """Look for repeated margins, other than the small ones that a few printed digits explain."""
    g = g[np.isfinite(g)]
    large = g[np.abs(g) >= _SMALL_MARGIN * np.quantile(np.abs(g), 0.75)] if len(g) else g
    return len(np.unique(large)) < (1 - _TIED_SHARE) * len(large)


def _unexplored_behind_kinks(metamodel: Metamodel, found: Estimate, run: Run) -> float:
    """Give the greatest unexplored share of directions, of members that are the least of pieces."""
    rng = np.random.default_rng(run.stream("surrogate, unexplored"))
    shares = [
        unexplored_share(model, exploring_radius(found), rng)
        for model in metamodel.models
        if needs_probes(model) and model.process.pieces.count > 1 and model.process.pieces.sign > 0
    ]
    return max(shares, default=0.0)


def _search_limit(metamodel: Metamodel) -> str:
    """Say how likely a mode behind a step could be, by the rule of three.

    Only the exploring points count, since the others crowd about the known failures. They lie
    farther out than random ones, so the rule serves only for a mode that persists outwards.
    """
    models = [model for model in metamodel.models if model.input_count]
    count = min(model.exploring_count for model in models)
    bound = min(_RULE_OF_THREE / count, 1.0)
    period = " a year" if any(model.years > 1 for model in models) else ""
    return (
        "the steps of a Python function cannot be seen, so an abrupt way to fail with a "
        f"probability below {bound:.2g}{period} could have been missed, or a likelier one that is "
        "an island; if it has thresholds, make each way to fail a smooth margin of its own"
    )


def _doubts(
    metamodel: Metamodel, pf: float, lower: float, upper: float, unexplored: float
) -> list[Doubt]:
    outputs = [model.g for model in metamodel.models if model.input_count]
    g = np.concatenate(outputs)
    inputs = max(model.input_count for model in metamodel.models)
    tied = any(map(_has_plateau, outputs))
    exhausted = metamodel.evaluations >= MAX_EVALUATIONS_PER_MEMBER * len(metamodel.models)
    remedy = "it can use no more, so try sampling" if exhausted else "raise max_evaluations"
    per_input = _PER_INPUT if inputs <= _TESTED_INPUTS else _PER_UNTESTED_INPUT
    doubts = {
        f"the surrogate has not settled after {metamodel.evaluations} evaluations: Pf may be "
        f"anywhere from {lower:.2g} to {upper:.2g}; {remedy}": (
            upper > _SETTLED_RATIO * pf or pf > _SETTLED_RATIO * lower
        ),
        "no evaluation of the model failed, so Pf rests on extrapolation; raise max_evaluations": (
            not (g <= 0).any()
        ),
        f"{inputs} variables are more than a surrogate can search with so few evaluations; it "
        "may have missed a way to fail": len(g) < per_input * inputs,
        f"the margin is the least of several ways to fail, and {unexplored:.0%} of directions were "
        f"not searched for another, so Pf may be too low; {remedy}": unexplored > _UNEXPLORED_SHARE,
        "the model gave the same margin at many points. A surrogate cannot follow steps or "
        "plateaus, and may have missed a way to fail; return a margin that varies smoothly": tied,
        f"the margin was NaN in {np.isnan(g).sum()} evaluation(s), which were left out. They lie "
        "far from the failures found, but the model may fail there too": np.isnan(g).any(),
        f"the margin was infinite in {np.isinf(g).sum()} evaluation(s). A surrogate cannot follow "
        "such a step; return a finite margin": np.isneginf(g).any(),
    }
    return [Doubt(text) for text, applies in doubts.items() if applies]
