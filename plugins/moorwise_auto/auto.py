"""The default solver: explore in independent ways, sample what was found, and cross-check."""

import math
from typing import ClassVar

import attrs

from moorwise import Doubt, Estimate, Problem, Run, Sampler, SolverError, UndefinedMargin
from moorwise_auto.checking import cross_checked, discrepancy, with_search_limits
from moorwise_auto.exploration import Exploration

# Empirical tuning values.
_COMMON_PF = 0.02  # from here up, crude Monte Carlo is as quick as anything and assumes nothing
_COMMON_PF_ON_A_BUDGET = 0.3
_SAME_BETA = 0.25
_CHECK_SAMPLES, _COSTLY_CHECK_SAMPLES, _SHARP_CHECK_SAMPLES = 3000, 1500, 20_000
_SUSPECT_ERRORS, _MISSED_ERRORS = 2.5, 3.0  # standard errors between the two estimates
_MANY_POINTS, _MANY_DIMENSIONS = 8, 200
_FALLBACK_SAMPLES, _FALLBACK_NUMBERS = 1_000_000, 10_000_000
_EVALUATIONS_TO_REPEAT, _EVALUATIONS_TO_SAMPLE, _EVALUATIONS_TO_COUNT = 100_000, 1000, 100
# Up to each budget, a surrogate does better if its first design has at most so many points.
_SURROGATE_LIMITS = ((300, math.inf), (1000, 100), (3000, 30))
_HOPELESS_COV = 0.5
_VANISHING_PF = 1e-50
_ROUNDING_PF = 1e-14

_VANISHING = Doubt("Pf is smaller than any data could support; check the units of the inputs")


@attrs.frozen(kw_only=True)
class Auto(Sampler):
    """Needs no tuning, and warns when it has reason to doubt its answer.

    Common failures are counted by crude Monte Carlo. Rare ones are sought by FORM from many
    starts, by subset simulation, by samples of inflated variance and behind the model's own steps.
    Importance sampling around all that these find gives Pf, and subset simulation checks it.
    With a small `max_evaluations`, the `surrogate` solver does the work instead.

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
        """Estimate Pf by the method that suits the problem, and cross-check it.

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
            If g is NaN where it matters, or sampling does not settle.
        """
        if estimate := self._by_surrogate(problem, run):
            return estimate
        limit = (self.max_evaluations or math.inf) - (self.samples or 0)
        known = Exploration(problem, run, limit)
        known.search_branches()
        rate = known.crude_rate()
        # With few evaluations to spend, counting pays only when it can reach the target.
        affordable = rate > 0 and rate * known.left > (self.stops_at_cov or 1) ** -2
        if rate > (_COMMON_PF if affordable else _COMMON_PF_ON_A_BUDGET):
            return self._counted(known)
        costly = known.splits or problem.dimension > _MANY_DIMENSIONS
        subset = known.subset(_COSTLY_CHECK_SAMPLES if costly else _CHECK_SAMPLES)
        if not known.splits:
            known.search_widely()
        known.search_modes(subset)
        return self._sampled(known, subset) if known.found_failure else self._crude_fallback(known)

    def _by_surrogate(self, problem: Problem, run: Run) -> Estimate | None:
        """Hand a small budget over before any of it is spent. None means go on by sampling."""
        budget = self.max_evaluations or math.inf
        largest_design = next((most for up_to, most in _SURROGATE_LIMITS if budget <= up_to), 0)
        if self.samples or not largest_design:
            return None
        # A third party may have its own solver of this name.
        if not run.registry.providers("solvers").get("surrogate", "").endswith(" (moorwise)"):
            return None
        # A Gaussian process cannot learn a step, so sample wherever the budget gives that a chance.
        if problem.step_warnings and budget > _SURROGATE_LIMITS[0][0]:
            return None
        members = problem.decomposition().members
        if sum(member.columns.shape[1] + member.ages + 2 for member in members) > largest_design:
            return None
        surrogate = run.solver("surrogate", max_evaluations=budget, target_cov=self.target_cov)
        estimate = surrogate.solve(problem, run)
        # A surrogate that doubts itself, as at a step, may have left enough to sample with.
        can_sample = budget > _EVALUATIONS_TO_SAMPLE and problem.evaluations <= budget / 2
        is_doubted = any(isinstance(warning, Doubt) for warning in estimate.warnings)
        return None if is_doubted and can_sample else estimate

    def _final(self, kind: str, known: Exploration) -> Estimate:
        return known.run.solver(kind, **attrs.asdict(self)).solve(known.problem, known.run)

    def _counted(self, known: Exploration) -> Estimate:
        estimate, points = self._final("mcs", known), known.design_points
        # A design point explains the answer only if it stands alone and gives about the same.
        if len(points) == 1 and abs(points[0].beta - estimate.beta) < _SAME_BETA:
            return attrs.evolve(estimate, design_points=points)
        return estimate

    def _crude_fallback(self, known: Exploration) -> Estimate:
        """Bound Pf by crude Monte Carlo, where no search has found failure."""
        wanted = min(_FALLBACK_NUMBERS // known.problem.dimension, _FALLBACK_SAMPLES)
        cut_short = known.left < wanted
        crude = known.run.solver(
            "mcs", samples=self.samples or max(int(min(wanted, known.left)), 2)
        )
        estimate = crude.solve(known.problem, known.run)
        if estimate.failures is not None and len(estimate.failures):
            known.add_failures(estimate.failures)
            return self._sampled(known, None) if known.left > _EVALUATIONS_TO_SAMPLE else estimate
        searched = "FORM, subset simulation and samples of inflated variance found no failure"
        conclusion = f"{searched} either, so it may be impossible"
        if cut_short:
            searched = "The searches found no failure within max_evaluations"
            conclusion = "max_evaluations cut the search for failure short, so raise it"
        return attrs.evolve(
            estimate,
            method=f"{searched}. {estimate.method}",
            warnings=(estimate.warnings[0] + f"; {conclusion}",),
        )

    def _sampled(self, known: Exploration, subset: Estimate | None) -> Estimate:
        try:
            estimate = self._final("importance", known)
        except UndefinedMargin:
            raise
        except SolverError:
            if len(known.failures) or known.left < _EVALUATIONS_TO_COUNT:
                raise SolverError(
                    "importance sampling met no failure; raise max_evaluations, or try subset"
                ) from None
            known.design_points = ()  # g touches 0 there, but does not pass it.
            return self._crude_fallback(known)
        if estimate.pf < _ROUNDING_PF and known.only_touches(estimate):
            return self._crude_fallback(known)
        if estimate.pf < _VANISHING_PF:
            return attrs.evolve(estimate, warnings=(*estimate.warnings, _VANISHING))
        if subset:
            estimate, subset = self._second_opinion(known, estimate, subset)
        if (estimate.cov or 0) > _HOPELESS_COV:
            raise SolverError(
                f"sampling did not settle: Pf may be near {estimate.pf:.1g}, with a coefficient of "
                f"variation of {estimate.cov:.2g}. Raise max_evaluations, or try subset or mcs"
            )
        hidden = bool(known.run.modes)
        estimate = cross_checked(estimate, subset, len(known.design_points), hidden_modes=hidden)
        return with_search_limits(estimate, known)

    def _second_opinion(
        self, known: Exploration, estimate: Estimate, subset: Estimate
    ) -> tuple[Estimate, Estimate]:
        """Run a sharper check where there is doubt. Return the better estimate, then the other."""
        apart = discrepancy(estimate, subset)
        missed_target = (estimate.cov or 0) > (self.stops_at_cov or math.inf)
        lower = known.run.modes and apart < -_SUSPECT_ERRORS
        if lower or (missed_target and known.fails_behind_steps):
            return estimate, subset  # Subset simulation cannot see a mode behind a step.
        if missed_target:
            # No mixture fits, as with hundreds of kinked modes; subset simulation needs none.
            full = known.attempt("subset", 1.0, target_cov=self.stops_at_cov) or subset
            blind = known.run.modes and discrepancy(estimate, full) < -_SUSPECT_ERRORS
            sharper = (full.cov or 0) < (estimate.cov or 0)
            return (full, estimate) if sharper and not blind else (estimate, full)
        if abs(apart) > _SUSPECT_ERRORS or known.restarted >= _MANY_POINTS:
            subset = known.subset(_SHARP_CHECK_SAMPLES) or subset
            missed = discrepancy(estimate, subset) > _MISSED_ERRORS
            if missed and known.left > _EVALUATIONS_TO_REPEAT:
                known.search_widely()
                estimate = self._final("importance", known)
        return estimate, subset
