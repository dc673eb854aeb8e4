"""How an estimate was checked, and what its searches could have missed."""

import math

import attrs

from moorwise import Doubt, Estimate
from moorwise_auto.exploration import Exploration

# Empirical tuning values.
_ERRORS_APART = 4.0  # standard errors between estimates that disagree
_CLOSE_ENOUGH = 0.04  # added to the standard error, so that tight estimates may differ a little
_LEAST_PF_OF_SUBSET = 1e-25

_RELEVANT_SHARE = 0.1  # of Pf
_RULE_OF_THREE = 3  # n samples miss an event of probability 3 / n one time in twenty

_UNSEARCHED = Doubt(
    "max_evaluations cut short the search for step-like ways to fail, so Pf may be too low"
)
_UNSCANNED = Doubt(
    "the model's steps are too many or too close together for all its narrow windows to be "
    "searched, so Pf may be too low; check with mcs"
)
_UNCHECKED = Doubt(
    "subset simulation gave no estimate to check this one against, for want of evaluations or "
    "because the margin has steps"
)


def discrepancy(estimate: Estimate, other: Estimate) -> float:
    """Tell by how many standard errors the `other` estimate is the higher."""
    error = math.hypot(estimate.cov or 0, other.cov or 0, _CLOSE_ENOUGH)
    return math.log(other.pf / estimate.pf) / error if estimate.pf else math.inf


def cross_checked(
    estimate: Estimate, other: Estimate | None, design_points: int, *, hidden_modes: bool = False
) -> Estimate:
    """Add to `estimate` how it was checked, and a doubt if the check calls for one."""
    method = f"FORM found {design_points} design point(s). {estimate.method}"
    warnings = estimate.warnings
    if other is None:
        method += " Not cross-checked."
        warnings += (_UNCHECKED,) if estimate.pf > _LEAST_PF_OF_SUBSET else ()
    else:
        method += f" Cross-check: {other.pf:.2g}, by {other.method[0].lower()}{other.method[1:]}"
        apart = discrepancy(estimate, other)
        # Ignore a lower estimate that has warnings of its own, or could not see every mode.
        sound = not (other.warnings or hidden_modes)
        if apart > _ERRORS_APART or (apart < -_ERRORS_APART and sound):
            warnings += (_disagreement(estimate.pf, other.pf),)
    return attrs.evolve(estimate, method=method, warnings=warnings)


def with_search_limits(estimate: Estimate, known: Exploration) -> Estimate:
    """Add to `estimate` what the search for modes found, and how likely a mode it could miss."""
    search, method, warnings = known.mode_search, estimate.method, estimate.warnings
    if search and (search.steps or search.modes):
        method += (
            f" A search towards {search.steps} step(s) and by sampling found {len(search.modes)} "
            "more way(s) to fail."
        )
    bound = min(_RULE_OF_THREE / max(known.crude_samples, 1), 1.0)
    missed = f"way to fail with a probability below {bound:.1g} could have been missed"
    method += f" Where g shows no slope or step towards it, a {missed}."
    if search and search.cut_short and (search.steps or search.modes):
        warnings += (_UNSEARCHED,)
    if search and search.too_many_windows:
        warnings += (_UNSCANNED,)
    if known.problem.is_black_box and bound > _RELEVANT_SHARE * estimate.pf:
        warnings += (
            f"the steps of a Python function cannot be seen, so an abrupt {missed}; if it has "
            "thresholds, write them as a Formula or declare them in a component's steps()",
        )
    return attrs.evolve(estimate, method=method, warnings=warnings)


def _disagreement(given: float, other: float) -> str:
    suspect = "this one" if other > given else "the other"
    return Doubt(
        f"two independent estimates disagree: {given:.2g}, given here, and {other:.2g}; "
        f"{suspect} may have missed a way to fail. Check with another --seed, or with mcs"
    )
