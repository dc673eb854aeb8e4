"""From a limit state to its `Result`."""

import logging
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from moorwise import parallel
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError, SolverError
from moorwise._model.evidence import Evidence
from moorwise._model.interfaces import LimitState
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.formula import FormulaLimitState, FunctionLimitState
from moorwise._model.limit_states.system import System
from moorwise._model.mistakes import explaining
from moorwise._plugins.registry import Registry, installed
from moorwise._reliability import diagnostics, sensitivity
from moorwise._reliability.annual import AnnualRisk, WorstYear, against_target, for_years
from moorwise._reliability.component_checks import check_components
from moorwise._reliability.details import failure_details, member_details
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.solver import (
    DEFAULT_SEED,
    DEFAULT_SOLVER,
    Estimate,
    Run,
    Solver,
    make_solver,
)
from moorwise._reliability.updating import findings
from moorwise._reliability.updating.problem import ConditionalProblem
from moorwise._reliability.updating.risk import Observations, UpdatedRisk, by_name, shared_out
from moorwise._reliability.year_estimates import whole_if_so
from moorwise._results.result import Result
from moorwise._variables.identity import is_observed, source_of
from moorwise._variables.nataf import Correlation
from moorwise._variables.notation import ANY_UNIT, Measured
from moorwise._variables.real import Formula

_log = logging.getLogger(__name__)

_LEFT_OUT = Doubt(
    "its case has evidence on these variables, which this Pf leaves out; use moorwise.run(case), "
    "or give evidence=case.evidence"
)

Solvable = LimitState | Formula | Callable[..., Any]


def as_limit_state(subject: Solvable, variables: Mapping[str, Any] | None = None) -> LimitState:
    """Wrap a formula or a function as a limit state; pass a limit state through."""
    if callable(subject) and not isinstance(subject, LimitState):
        return FunctionLimitState(subject, variables or {})
    if variables is not None:
        raise InputError("goes with a Python function only", key="variables")
    if isinstance(subject, Formula):
        return FormulaLimitState(subject)
    if not isinstance(subject, LimitState):
        raise InputError(
            f"needs a limit state, a Formula or a function, not {type(subject).__name__}; "
            "for a case, use moorwise.run"
        )
    return subject


@attrs.frozen(eq=False)
class Analysis:
    """One limit state, with all that is needed to solve it.

    `correlations` are those given in Python; a case's come with its variables. Unless the
    `evidence` is stated, even as none, a Pf that leaves out that of a case is in doubt.
    """

    limit_state: LimitState
    solver: Solver
    run: Run
    correlations: tuple[Correlation, ...] = ()
    names: Mapping[str, object] | None = None
    evidence: Mapping[str, Evidence] = attrs.Factory(dict)
    is_evidence_stated: bool = False

    def problem(self, years: float | None = None) -> InternalProblem:
        problem = self._problem_of(None, years)
        if self.correlations:
            _check_used(self.correlations, Inventory([self.limit_state, *self.evidence.values()]))
        return problem

    def solve(self, *, worst_year: bool | None = None) -> Result:
        """Solve, and find the `worst_year` if asked; by default, if there is an annual target."""
        if worst_year is None:
            worst_year = self.limit_state.target_annual_pf is not None
        risk = self.risk(by_year=worst_year)
        if worst_year:
            risk.survey(worst_only=True)
            risk.refine(worst_only=True)
        else:
            risk.glance()
        return self.result(risk, worst_year=worst_year)

    def risk(self, years: float | None = None, *, by_year: bool = True) -> AnnualRisk:
        """Estimate Pf over the period. Unless told otherwise, prepare to divide it `by_year`."""
        problem = self.problem(years)
        if problem.variants:
            raise InputError("a field holds an array; to try several values, use moorwise.sweep")
        with explaining(problem.inventory.components.values()):
            checks = check_components(problem, self.solver)
        try:
            if observed := findings.relevant(self.limit_state, self.evidence, self.correlations):
                risk = self._updated_risk(problem, observed, by_year)
            else:
                risk = self._prior_risk(problem, self.solver, by_year)
        except SolverError as error:
            # A slip in the inputs is the likeliest reason why a solver finds no answer.
            found = diagnostics.gather(self.limit_state, problem.inventory, problem.years)
            doubts = [
                w for w, applies in found.warnings.items() if applies and isinstance(w, Doubt)
            ]
            if not doubts:
                raise
            raise type(error)(f"{error}. The inputs are in doubt: {'; '.join(doubts)}") from None
        risk.estimate = attrs.evolve(risk.estimate, warnings=(*checks, *risk.estimate.warnings))
        return risk

    def result(self, risk: AnnualRisk, *, worst_year: bool, by_year: bool = False) -> Result:
        """Build the result. It gains the `worst_year` if asked; `by_year` says rows will follow."""
        problem, estimate, state = risk.problem, risk.estimate, self.limit_state
        space, worst = problem.space, risk.worst_year() if worst_year else WorstYear()
        is_updated = isinstance(risk, UpdatedRisk)
        inventory = Inventory([state], self.names) if is_updated else problem.inventory
        found = diagnostics.gather(state, inventory, problem.years, by_year=by_year or worst_year)
        if isinstance(state, System):
            found.details |= member_details(state, problem, estimate, risk.evaluations_left)
        for name, value in failure_details(problem, estimate, risk.evaluations_left).items():
            if isinstance(value, Measured):
                value, found.units[name] = value
            found.details[name] = value
        likeliest = max(estimate.design_points, key=lambda point: point.share, default=None)
        units = {e.name: e.unit for e in space.entries if e.unit not in ("", ANY_UNIT)}
        warnings = [*estimate.warnings, *risk.warnings]
        warnings += [warning for warning, applies in found.warnings.items() if applies]
        warnings += findings.unrelated(state, self.evidence, self.correlations, self.names)
        if self.leaves_out_evidence(inventory):
            warnings.append(_LEFT_OUT)
        importance, slopes = {}, {}
        # Both are defined by the prior's standard normal space, so say nothing of a posterior.
        if not is_updated:
            importance = sensitivity.importance_factors(space, estimate)
            slopes = sensitivity.sensitivities(problem, estimate, risk.evaluations_left)
        result = Result(
            pf=float(estimate.pf),
            beta=float(estimate.beta),
            years=whole_if_so(problem.years),
            solver=self.solver_kind,
            interval=diagnostics.plain(estimate.interval),
            design_point=space.values(likeliest.u) if likeliest else {},
            importance=importance,
            sensitivity=slopes,
            evaluations=problem.evaluations + risk.extra_evaluations,
            details=diagnostics.plain(found.details),
            units=units | found.units,
            warnings=tuple(warnings),
            target_pf=state.target_pf,
            target_annual_pf=state.target_annual_pf,
            worst_annual_pf=worst.pf,
            worst_year=worst.year,
            worst_annual_interval=worst.interval,
            constant_risk=risk.is_constant(),
            method=estimate.method,
            sources=tuple(found.sources),
            seed=self.run.seed,
            versions=self.run.registry.versions,
        )
        if isinstance(risk, UpdatedRisk):
            return risk.amended(result, self._all_names)
        if self.evidence:
            return attrs.evolve(result, prior_pf=result.pf, prior_interval=result.interval)
        return result

    @property
    def solver_kind(self) -> str:
        cls = type(self.solver)
        known = self.run.registry.offered("solvers").items()
        return next((kind for kind, offered in known if offered is cls), cls.__name__)

    def leaves_out_evidence(self, inventory: Inventory) -> bool:
        """Tell whether the limit state was taken out of a case that has evidence on it."""
        is_stated = self.evidence or self.is_evidence_stated
        return not is_stated and any(map(is_observed, inventory.views))

    @property
    def _all_names(self) -> dict[str, object]:
        return {**(self.names or {}), **{f"evidence.{k}": e for k, e in self.evidence.items()}}

    def _prior_risk(self, problem: InternalProblem, solver: Solver, by_year: bool) -> AnnualRisk:
        first = for_years(solver, problem.years) if by_year else solver
        estimate = against_target(_estimate(problem, first, self.run), solver)
        return AnnualRisk(problem, estimate, solver, self.run, self._problem_of, _estimate)

    def _updated_risk(
        self, prior: InternalProblem, observed: Mapping[str, Evidence], by_year: bool
    ) -> AnnualRisk:
        before, after = shared_out(self.solver, self.solver_kind)
        with explaining(Inventory([self.limit_state, *observed.values()]).components.values()):
            problem = ConditionalProblem(
                self.limit_state,
                observed,
                correlations=self.correlations,
                names=self._all_names,
                years=prior.years,
            )
            risk = UpdatedRisk(problem, after, self.run, _estimate, by_year=by_year)
        try:
            risk.prior = self._prior_risk(prior, before, by_year)
        except SolverError as error:  # The answer stands without the figure that it replaces.
            risk.warnings.append(f"there is no prior_pf: {error}")
        return risk

    def _problem_of(self, other: LimitState | None, years: float | None) -> InternalProblem:
        state = self.limit_state if other is None else other
        return InternalProblem(state, correlations=self.correlations, names=self.names, years=years)


def solve(
    limit_state: Solvable,
    variables: Mapping[str, Any] | None = None,
    *,
    solver: str | Solver = DEFAULT_SOLVER,
    seed: int = DEFAULT_SEED,
    correlations: Iterable[Correlation] = (),
    evidence: Observations | None = None,
    executor: Any = None,
    registry: Registry | None = None,
) -> Result:
    """Estimate the probability that a limit state fails.

    Parameters
    ----------
    limit_state : LimitState, Formula or callable
        A formula or a function is a limit state function: failure is where it is at most 0.
    variables : mapping, optional
        For a function only: each argument's distribution or fixed value, by name.
    solver : str or Solver, default "auto"
        A kind, such as ``"form"``, or a solver with its options set.
    seed : int, default 0
        Seed of the random numbers.
    correlations : iterable of Correlation, optional
        Between variables of the limit state, or of the evidence.
    evidence : iterable or mapping of Evidence, optional
        What has been observed, such as ``case.evidence``. Pf is then conditional on it.
        For the prior Pf of a limit state whose case has evidence, give ``()``.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the work. It changes the time taken and no digit.
    registry : Registry, optional
        Where solvers are found by kind. By default, the installed plugins.

    Returns
    -------
    Result
        Pf over the limit state's `years`, with its interval, importance factors and warnings.

    Raises
    ------
    InputError
        If the subject or an argument is not valid.
    SolverError
        If the solver has no trustworthy answer.

    Examples
    --------
    >>> from moorwise import Normal
    >>> variables = {"R": Normal(mean=20, std=2), "S": Normal(mean=10, std=1.5)}
    >>> round(solve(lambda R, S: R - S, variables, solver="form").beta, 3)
    4.0
    """
    run = Run(seed=seed, registry=registry or installed())
    chosen = make_solver(run.registry, solver, {}) if isinstance(solver, str) else solver
    state = as_limit_state(limit_state, variables)
    with parallel.using(executor):
        pairs, observed = tuple(correlations), by_name(evidence or ())
        return Analysis(state, chosen, run, pairs, None, observed, evidence is not None).solve()


def _estimate(problem: InternalProblem, solver: Solver, run: Run) -> Estimate:
    with explaining(problem.inventory.components.values()):
        estimate = solver.solve(problem, run) if problem.dimension else _certainty(problem)
    if not 0 <= estimate.pf <= 1 or math.isnan(estimate.beta):
        raise SolverError(f"the solver gave Pf = {estimate.pf}; try another solver")
    _log.debug(
        "Pf = %.4g after %d evaluations. %s", estimate.pf, problem.evaluations, estimate.method
    )
    return estimate


def _check_used(correlations: Iterable[Correlation], inventory: Inventory) -> None:
    for pair in correlations:
        for variable in (pair.first, pair.second):
            if source_of(variable) not in inventory.variables:
                raise InputError(
                    f"{variable!r} is not in the limit state; use the same object in both",
                    key="correlations",
                )


def _certainty(problem: InternalProblem) -> Estimate:
    pf = float(problem.margin(np.empty((1, 0)))[0] <= 0)
    return Estimate(
        pf=pf,
        interval=(pf, pf),
        method="One evaluation of the margin.",
        warnings=(
            Doubt("nothing here is uncertain, so Pf is 0 or 1; give some inputs a distribution"),
        ),
    )
