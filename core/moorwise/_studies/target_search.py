"""Bracketing and root finding, for the value at which a limit state just meets its targets."""

import math

from scipy import special

from moorwise._base.errors import InputError, MoorwiseError, SolverError
from moorwise._base.progress import report_progress
from moorwise._results.formatting import scientific
from moorwise._results.result import Result
from moorwise._studies.design import Design

PERIOD, ANNUAL = "target_pf", "target_annual_pf"
_NAMES = {PERIOD: "Pf", ANNUAL: "annual Pf"}

# The search's tuning values are empirical.
_MOST_STEPS = 60
_PATIENCE = 4  # steps without progress before a direction is given up
_LEAST_GAIN = 1e-3  # in β, for a step to count as progress
_OVERSHOOT = 1.2  # of the secant step, so as to pass the target
_LEAST_GROWTH, _MOST_GROWTH = 0.5, 4.0  # of one step over the last
_LEAST_PART_YEAR = 0.1  # Sampling cannot resolve the rate of a shorter last part of a year.


class TargetSearch:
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
            result = analysis.solve(worst_year=ANNUAL in self.betas)
            if ANNUAL in self.betas and result.worst_annual_pf is None:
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
        betas = {PERIOD: result.beta, ANNUAL: -float(special.ndtri(result.worst_annual_pf or 0))}
        return {key: betas[key] - target for key, target in self.betas.items()}

    def _pf(self, value: float, key: str) -> str:
        result = self.results[value]
        return scientific(result.pf if key == PERIOD else result.worst_annual_pf or 0)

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
        if ANNUAL in self.betas and not self.whole and self._is_period(a) and self._is_period(b):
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
        return meets, meets if self.governing(soon) == ANNUAL else soon

    def noise(self, value: float) -> float:
        """Return the standard error of β at `value`."""
        result, is_annual = self.results[value], self.governing(value) == ANNUAL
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
