"""The details of a result that come from a system's members, or from the points of failure."""

from typing import Any

import numpy as np

from moorwise._base.arrays import Array
from moorwise._model.interfaces import LimitState
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.system import System
from moorwise._model.optional_methods import optional_method
from moorwise._reliability import diagnostics
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.resampling import resampled
from moorwise._reliability.solver import Estimate

# Empirical limits on the failures that are evaluated again.
_FEWEST_POINTS, _MOST_POINTS = 100, 5000


def member_details(
    system: System, problem: InternalProblem, estimate: Estimate, most_evaluations: float
) -> dict[str, Any]:
    """Return the details that a system takes from its members, over the system's period."""
    paths = {id(each): path for path, each in problem.inventory.components.items()}
    names = {key: path.removeprefix("limit_states.") for key, path in paths.items()}
    of_members = {
        names[id(member)]: diagnostics.gather(member, Inventory([member]), problem.years).details
        for member in problem.inventory.components.values()
        if isinstance(member, LimitState) and hasattr(member, "details")
        if not isinstance(member, System)
    }
    details = _code_checks(of_members) | _columns_read(of_members)
    shares = estimate.member_shares
    if shares is None and (points := _failure_points(estimate, most_evaluations)):
        shares = _member_shares(system, problem, *points)
    if shares is not None:
        members = (names[id(member)] for member in system.members)
        details["share_of_risk"] = dict(zip(members, np.asarray(shares).tolist(), strict=True))
    return details


def failure_details(
    problem: InternalProblem, estimate: Estimate, most_evaluations: float
) -> dict[str, Any]:
    """Ask a limit state that has ``failure_details(x, weights, years)`` about its failures."""
    describe = optional_method(problem.limit_state, "failure_details")
    if describe is None or not (points := _failure_points(estimate, most_evaluations)):
        return {}
    u, weights = points
    problem.add_evaluations(len(u))
    with np.errstate(all="ignore"):
        return dict(describe(problem.space.draws(u), weights, problem.years))


def _failure_points(estimate: Estimate, most: float) -> tuple[Array, Array] | None:
    """Choose at `most` so many points of failure, with weights that sum to 1."""
    if estimate.failures is not None and estimate.weights is not None:
        u, weights = estimate.failures, estimate.weights
    else:
        # A design point lies on the surface, so step just inside the failure domain.
        u = np.array([point.u + 1e-3 * point.alpha for point in estimate.design_points])
        weights = np.array([point.share for point in estimate.design_points])
    if not weights.any() or most < min(len(u), _FEWEST_POINTS):
        return None
    kept, weights = resampled(weights, int(min(most, _MOST_POINTS)))
    return u[kept], weights


def _member_shares(
    system: System, problem: InternalProblem, u: Array, weights: Array
) -> Array | None:
    """Give each member's share of the failures; members that fail together share equally."""
    failed = problem.member_margins(system, u) <= 0
    shares: Array = (failed / np.maximum(failed.sum(axis=0), 1)) @ weights
    return shares / shares.sum() if shares.any() else None


def _code_checks(of_members: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Combine the members' code checks: the system's is missed if any is, and met if all are."""
    checked = {name: d for name, d in of_members.items() if "design_check" in d}
    if not checked:
        return {}
    checks = {name: str(d["design_check"]) for name, d in checked.items()}
    utilisations = {
        name: float(d["design_utilisation"])
        for name, d in checked.items()
        if "design_utilisation" in d
    }
    details: dict[str, Any] = {}
    if "missed" in checks.values():
        details["design_check"] = "missed"
    elif set(checks.values()) == {"met"}:  # A third party's member may use other words.
        details["design_check"] = "met"
    details["design_check_by_member"] = checks
    if utilisations:
        details["design_utilisation"] = max(utilisations.values())
        details["design_utilisation_by_member"] = utilisations
    return details


def _columns_read(of_members: dict[str, dict[str, Any]]) -> dict[str, Any]:
    read = {
        f"{name}: {heading}": how
        for name, details in of_members.items()
        for heading, how in details.get("columns_read", {}).items()
    }
    return {"columns_read": read} if read else {}
