"""The value of one number at which a limit state just meets its target."""

import math
from typing import Any

import attrs
from scipy import special

from moorwise import parallel
from moorwise._base.errors import InputError, MoorwiseError, SolverError, located
from moorwise._base.progress import report_progress
from moorwise._case import paths
from moorwise._case.case import Case, built
from moorwise._reliability.solver import Solver
from moorwise._results.formatting import scientific
from moorwise._results.result import FORMAT, Result, finite
from moorwise._studies.design import Design, Maker

_PERIOD, _ANNUAL = "target_pf", "target_annual_pf"
_NAMES = {_PERIOD: "Pf", _ANNUAL: "annual Pf"}

# The search's tuning values are empirical.
_MOST_STEPS = 60
_PATIENCE = 4  # steps without progress before a direction is given up
_LEAST_GAIN = 1e-3  # in β, for a step to count as progress
_OVERSHOOT = 1.2  # of the secant step, so as to pass the target
_LEAST_GROWTH, _MOST_GROWTH = 0.5, 4.0  # of one step over the last
_NOISIEST = 0.08  # as a standard error of β; about a third of Pf at 1e-4
_LEAST_PART_YEAR = 0.1  # Sampling cannot resolve the rate of a shorter last part of a year.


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
    search = _Search(design, vary, _target_betas(target_pf, target_beta, target_annual_pf), whole)
    with parallel.using(executor), design.solving(name):
        value = search.refine(*search.bracket(start))
        if search.noise(value) > _NOISIEST:
            raise SolverError(
                f"near {vary} = {value:.4g} the solver's interval is too wide to find the target "
                "in; give it more samples, or use the auto solver"
            )
        result = search.results[value]
        if state.target_annual_pf is not None and _ANNUAL not in search.betas:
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
    betas = {} if beta is None else {_PERIOD: beta}
    for key, target in ((_PERIOD, pf), (_ANNUAL, annual)):
        if target is not None:
            if not 0 < target < 1:
                raise InputError(f"must lie between 0 and 1, not {target:g}", key=key)
            betas[key] = -float(special.ndtri(target))
    if not betas:
        raise InputError("give a target: --target-pf, --target-beta or --target-annual-pf")
    return betas


class _Search:
    """Root finding on β, which is nearly linear in most design variables where Pf is not."""

    def __init__(self, design: Design, path: str, betas: dict[str, float], whole: bool) -> None:
        self.design, self.path, self.betas, self.whole = design, path, betas, whole
        self.results: dict[float, Result] = {}
        self.unanswered = self.refused = ""

    def excess(self, value: float) -> float:
        """Return β less its target at `value`, for the stricter target; solve there if need be."""
        if value not in self.results:
            report_progress("trials", len(self.results), max(8, len(self.results) + 2))
            (analysis,) = self.design.at({self.path: value}).values()
            result = analysis.solve(worst_year=_ANNUAL in self.betas)
            if _ANNUAL in self.betas and result.worst_annual_pf is None:
                raise SolverError(
                    "the worst year could not be found; raise solver.max_evaluations, or use the "
                    "auto solver"
                )
            self.results[value] = result
        return min(self._excesses(value).values())

    def governing(self, value: float) -> str:
        """Name the target that is the stricter at `value`."""
        excesses = self._excesses(value)
        return min(excesses, key=excesses.__getitem__)

    def _excesses(self, value: float) -> dict[str, float]:
        result = self.results[value]
        betas = {_PERIOD: result.beta, _ANNUAL: -float(special.ndtri(result.worst_annual_pf or 0))}
        return {key: betas[key] - target for key, target in self.betas.items()}

    def _pf(self, value: float, key: str) -> str:
        result = self.results[value]
        return scientific(result.pf if key == _PERIOD else result.worst_annual_pf or 0)

    def bracket(self, start: float) -> tuple[float, float]:
        """Find two values on either side of the target, trying the better direction first."""
        self.excess(start)
        step = max(0.1 * abs(start), float(self.whole)) or 0.1
        try:
            worse = abs(self.excess(self._rounded(start + step))) > abs(self.excess(start))
            crossed = self.excess(self._rounded(start + step)) * self.excess(start) <= 0
            step = -step if worse and not crossed else step
        except MoorwiseError:
            step = -step
        found = self._expand(start, step) or self._expand(start, -step)
        if found is None:
            nearest = min(self.results, key=lambda value: abs(self.excess(value)))
            key = self.governing(nearest)
            raise SolverError(
                f"the target of {_NAMES[key]} = {scientific(special.ndtr(-self.betas[key]))} "
                f"cannot be reached by varying {self.path}: from {min(self.results):.4g} to "
                f"{max(self.results):.4g} the nearest is {self._pf(nearest, key)}, "
                f"at {nearest:.4g}."
                + (self.unanswered or f"{self.refused} Vary something else, or start nearer")
            )
        return found

    def _expand(self, here: float, step: float) -> tuple[float, float] | None:
        """Step one way until the target is bracketed; None if it comes no nearer."""
        bound = math.copysign(math.inf, step)  # the nearest value known to have no answer
        stalled = 0.0
        for _ in range(_MOST_STEPS):
            there = self._next_value(here, step, bound)
            if there is None or stalled >= _PATIENCE:
                break
            try:
                ahead, behind = self.excess(there), self.excess(here)
            except InputError as error:
                bound, self.refused = there, f" At {there:.4g}: {error.cause}."
                continue
            except SolverError as error:
                # The solver may be failing in a narrow band, so look past it once before turning.
                step, bound = (step, there) if self.unanswered else (2 * (there - here), bound)
                self.unanswered = f" At {there:.4g} there was no answer: {error}."
                continue
            if ahead == 0 or behind == 0 or (ahead > 0) != (behind > 0):
                return here, there
            gain = abs(behind) - abs(ahead)
            stalled = 0 if gain > _LEAST_GAIN else stalled + _patience_spent(ahead, there, step)
            step = math.copysign(max(abs(there - here) * _growth(ahead, gain), self.whole), step)
            here = there
        return None

    def _next_value(self, here: float, step: float, bound: float) -> float | None:
        """Take a step, or go half-way to `bound` if that is nearer; None if there is no room."""
        there = self._rounded(here + step if abs(step) < abs(bound - here) else (here + bound) / 2)
        if there in (here, bound):
            return None
        # Most design variables keep their sign, so approach zero closely before crossing it.
        if there * here < 0 and abs(here) > 1e-3 * max(map(abs, self.results)):
            return self._rounded(here / 4)
        return there

    def refine(self, a: float, b: float) -> float:
        """Close in by the Illinois form of false position; bisect where a side has no finite β."""
        if _ANNUAL in self.betas and not self.whole and self._is_period(a) and self._is_period(b):
            a, b = self._within_one_year(*sorted((a, b)))
            if a == b:
                self.whole = True
                return a
        at_a, at_b, width = self.excess(a), self.excess(b), abs(b - a)
        for _ in range(_MOST_STEPS):
            if self.whole and abs(b - a) <= 1:
                return a if self.excess(a) >= 0 else b
            best = min(a, b, key=lambda value: abs(self.excess(value)))
            noise = self.noise(best)
            if not self.whole and abs(self.excess(best)) <= max(1e-6, noise / 5):
                return best
            if abs(b - a) < width * (1e-3 if abs(self.excess(best)) < 2 * noise else 1e-9):
                break
            smooth = math.isfinite(at_a - at_b) and not self.whole
            new = b - at_b * (b - a) / (at_b - at_a) if smooth else self._rounded((a + b) / 2)
            if (self.excess(new) >= 0) == (at_b >= 0):
                at_a /= 2
            else:
                a, at_a = b, at_b
            b, at_b = new, self.excess(new)
        if abs(self.excess(best)) > max(1e-3, 2 * noise):
            key = self.governing(best)
            raise SolverError(
                f"the target cannot be reached: {_NAMES[key]} jumps from {self._pf(a, key)} to "
                f"{self._pf(b, key)} at {self.path} = {a:.6g}"
            )
        return best

    def _is_period(self, value: float) -> bool:
        return self.results[value].years == value

    def _within_one_year(self, meets: float, misses: float) -> tuple[float, float]:
        """Narrow a bracket of the period to one year, or to the whole year at which it ends.

        A last part of a year is stated at a whole year's rate, so the worst annual Pf jumps as each
        year begins, and may jump over its target.
        """
        if self.excess(meets) < 0:
            return meets, misses
        while whole := range(math.floor(meets) + 1, math.ceil(misses)):
            middle = float(whole[len(whole) // 2])
            meets, misses = (middle, misses) if self.excess(middle) >= 0 else (meets, middle)
        if meets % 1:
            return meets, misses
        soon = min(meets + _LEAST_PART_YEAR, misses)
        if self.excess(soon) >= 0:
            return soon, misses
        return meets, meets if self.governing(soon) == _ANNUAL else soon

    def noise(self, value: float) -> float:
        """Return the standard error of β at `value`."""
        result, is_annual = self.results[value], self.governing(value) == _ANNUAL
        lower, upper = (result.worst_annual_interval if is_annual else result.interval) or (0, 0)
        return (
            float(special.ndtri(upper) - special.ndtri(lower)) / 3.92
            if 0 < lower < upper < 1
            else 0
        )

    def _rounded(self, value: float) -> float:
        return float(round(value)) if self.whole else value


def _growth(excess: float, gain: float) -> float:
    """Return the next step over the last: a secant step, lengthened a little and limited."""
    secant = _OVERSHOOT * abs(excess) / gain if 0 < gain < math.inf else _MOST_GROWTH
    return min(max(secant, _LEAST_GROWTH), _MOST_GROWTH)


def _patience_spent(excess: float, value: float, step: float) -> float:
    """Weigh a step that gained nothing. It counts for less where no gain could be expected."""
    if math.isinf(excess):  # Failure is certain or unseen, so only distance helps.
        return 0.25
    return 0.5 if value * (value + step) < 0 else 1  # Steps towards zero are cut short.
