"""The value of one number at which a limit state just meets its target."""

from typing import Any

import attrs
from scipy import special

from moorwise import parallel
from moorwise._base.errors import InputError, SolverError, located
from moorwise._case import paths
from moorwise._case.case import Case, built
from moorwise._reliability.solver import Solver
from moorwise._results.result import FORMAT, Result, finite
from moorwise._studies.design import Design, Maker
from moorwise._studies.target_search import ANNUAL, PERIOD, TargetSearch

_NOISIEST = 0.08  # Empirical, as a standard error of β; about a third of Pf at 1e-4


@attrs.frozen(kw_only=True)
class Calibration:
    """The value that meets a target, as `calibrate` returns it.

    Parameters
    ----------
    path : str
        What was varied.
    value : float
        The value found, in `unit`.
    unit : str
        The unit of the field or variable.
    target_pf : float or None
        The target for Pf over the limit state's period, if the search had one.
    limit_state : str
        The name of the limit state.
    result : Result
        At `value`.
    trials : tuple of (float, float)
        Each value tried, and its Pf.
    target_annual_pf : float, optional
        The target for the worst year's Pf, if the search had one.
    annual_trials : tuple of (float, float), optional
        With that target: each value tried, and its worst annual Pf.
    governed_by : {"target_pf", "target_annual_pf"}, default "target_pf"
        The target that `value` just meets. With two, this is the stricter.
    """

    path: str
    value: float
    unit: str
    target_pf: float | None
    limit_state: str
    result: Result
    trials: tuple[tuple[float, float], ...]
    target_annual_pf: float | None = None
    annual_trials: tuple[tuple[float, float], ...] = ()
    governed_by: str = "target_pf"

    def to_dict(self) -> dict[str, Any]:
        """Return the data that ``--json`` prints.

        Returns
        -------
        dict
            Plain Python values, with None for each number that is not finite.
        """
        held = attrs.asdict(self, recurse=False)
        results = {self.limit_state: held.pop("result").to_dict()}
        return {"format": FORMAT, **finite(held), "results": results}


def calibrate(
    subject: Case | Maker,
    vary: str,
    *,
    target_pf: float | None = None,
    target_beta: float | None = None,
    target_annual_pf: float | None = None,
    start: float | None = None,
    limit_state: str | None = None,
    solver: str | Solver | None = None,
    seed: int | None = None,
    executor: Any = None,
) -> Calibration:
    """Find the value of one number at which a limit state just meets its target.

    The search brackets the target from `start`, then closes in on it, with the same seed at every
    value. For a whole number, the value is the last that meets the target.

    If no target is given, those of the limit state are used. With both kinds, the stricter governs.

    Parameters
    ----------
    subject : Case or callable
        A case, or a function that takes the varied values by keyword and returns a limit state.
    vary : str
        A path into the case, or the argument of the function.
    target_pf : float, optional
        The target for Pf over the limit state's period.
    target_beta : float, optional
        The same target as a reliability index.
    target_annual_pf : float, optional
        The target for the worst year's Pf.
    start : float, optional
        The first value to try, in the field's unit. By default the case's value, or else 1.
    limit_state : str, optional
        Which limit state of a case. By default, the only one that is a member of no system.
    solver : str or Solver, optional
        A kind, such as ``"form"``, or a solver with its options set. By default, the case's own.
    seed : int, optional
        Seed of the random numbers. By default, the case's own.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the work. It changes the time taken and no digit.

    Returns
    -------
    Calibration
        The value, and the result there.

    Raises
    ------
    InputError
        If the subject or an argument is not valid.
    SolverError
        If no value meets the target.

    Examples
    --------
    >>> from moorwise import Formula, Normal
    >>> def design(strength):
    ...     return Formula("R - S", {"R": strength, "S": Normal(mean=10, std=2)})
    >>> round(calibrate(design, "strength", target_beta=3, solver="form").value, 2)
    16.0
    """
    design = Design(subject, limit_state, solver, seed).governing()
    whole = False
    if isinstance(subject, Case):
        with located(file=subject.file):
            start = paths.number_at(built(subject).builder, vary) if start is None else start
            spec, rest = paths.spec_at(
                built(subject).registry, built(subject).document, vary.split(".")
            )
        whole = bool(spec and spec.whole and not rest)
    start = 1.0 if start is None else start
    ((name, analysis),) = design.at({vary: start}).items()
    state = analysis.limit_state
    if (target_pf, target_beta, target_annual_pf) == (None, None, None):
        target_pf, target_annual_pf = state.target_pf, state.target_annual_pf
    search = TargetSearch(
        design, vary, _target_betas(target_pf, target_beta, target_annual_pf), whole
    )
    with parallel.using(executor), design.solving(name):
        value = search.refine(*search.bracket(start))
        if search.noise(value) > _NOISIEST:
            raise SolverError(
                f"near {vary} = {value:.4g} the solver's interval is too wide to find the target "
                "in; give it more samples, or use the auto solver"
            )
        result = search.results[value]
        if state.target_annual_pf is not None and ANNUAL not in search.betas:
            result = design.at({vary: value})[name].solve()
    # Against a target that was searched for, the verdict could only be "too close to call".
    searched: dict[str, Any] = dict.fromkeys(search.betas)
    trials = sorted(search.results.items())
    return Calibration(
        path=vary,
        value=int(value) if search.whole else value,
        unit=design.unit(vary),
        target_pf=target_pf if target_beta is None else float(special.ndtr(-target_beta)),
        target_annual_pf=target_annual_pf,
        governed_by=search.governing(value),
        limit_state=name,
        result=attrs.evolve(result, **searched),
        trials=tuple((at, each.pf) for at, each in trials),
        annual_trials=tuple((at, r.worst_annual_pf) for at, r in trials if r.worst_annual_pf),
    )


def _target_betas(pf: float | None, beta: float | None, annual: float | None) -> dict[str, float]:
    """Check the targets, and return each as a reliability index, by its name."""
    if pf is not None and beta is not None:
        raise InputError("give --target-pf or --target-beta, not both")
    if beta is not None and not abs(beta) < 37:
        raise InputError(f"must lie between -37 and 37, not {beta:g}", key="target_beta")
    betas = {} if beta is None else {PERIOD: beta}
    for key, target in ((PERIOD, pf), (ANNUAL, annual)):
        if target is not None:
            if not 0 < target < 1:
                raise InputError(f"must lie between 0 and 1, not {target:g}", key=key)
            betas[key] = -float(special.ndtri(target))
    if not betas:
        raise InputError("give a target: --target-pf, --target-beta or --target-annual-pf")
    return betas
