"""The solver for costly models."""

import attrs

from moorwise import Estimate, Problem, Run, number

_DEFAULT_COV = 0.02


@attrs.frozen(kw_only=True)
class Surrogate:
    """Active learning of a Gaussian process, for a model that can be run only 100 times or so.

    It evaluates the model where the sign of its prediction is in doubt, and samples the prediction
    for Pf. The interval covers the prediction's error. It suits a continuous margin of up to about
    10 variables, and can miss a way to fail of which no evaluation shows a sign.

    Parameters
    ----------
    max_evaluations : int, default 100
        Most calls of the model. Each member of a system, in each year, is a call of its own.
    target_cov : float, default 0.02
        Stop early once the error of Pf is about this coefficient of variation.
    batch_size : int, default 4
        Points that are proposed together, and so the most workers that are kept busy. The digits
        depend on this, and not on the number of workers.

    References
    ----------
    Echard, Gayton and Lemaire, AK-MCS: an active learning reliability method combining Kriging
    and Monte Carlo simulation.

    Ginsbourger, Le Riche and Carraro, Kriging is well-suited to parallelize optimization.

    Magnani and Boyd, Convex piecewise-linear fitting.

    Snelson, Rasmussen and Ghahramani, Warped Gaussian processes.

    Examples
    --------
    >>> import moorwise as mw
    >>> variables = {"R": mw.Normal(mean=20, std=2), "S": mw.Normal(mean=10, std=1.5)}
    >>> result = mw.solve(lambda R, S: R - S, variables, solver=Surrogate(max_evaluations=30))
    >>> round(result.beta, 1), result.evaluations
    (4.0, 30)
    """

    max_evaluations: int = number(
        default=100, at_least=10, whole=True, doc="Most calls of the model, in all"
    )
    target_cov: float | None = number(
        default=None,
        above=0,
        below=1,
        doc=f"Stop early at this coefficient of variation of Pf; by default, {_DEFAULT_COV}",
    )
    batch_size: int = number(
        default=4, at_least=1, whole=True, doc="Points proposed together, for workers to share"
    )

    def solve(self, problem: Problem, run: Run) -> Estimate:
        """Learn the problem within the budget, and estimate Pf from what was learnt.

        Parameters
        ----------
        problem : Problem
            The limit state in standard normal space.
        run : Run
            The seed, and the solvers that sample the prediction.

        Returns
        -------
        Estimate
            With weighted failures. For a Python function, a note says how likely an abrupt way
            to fail could be and yet be missed. Every other warning is a doubt.

        Raises
        ------
        SolverError
            If the budget cannot fit a plane, or the margin is NaN where it matters.
        """
        # Every solve loads every solver, and these bring in much of scipy.
        from moorwise_surrogate.estimation import estimate
        from moorwise_surrogate.learning import learn
        from moorwise_surrogate.metamodel import Metamodel

        cov = self.target_cov or _DEFAULT_COV
        metamodel = Metamodel(problem.decomposition(), problem.dimension, run)
        # What another solver has spent on this problem is lost to the budget.
        budget = self.max_evaluations - problem.evaluations
        # The bounds are four standard deviations apart, and sampling takes half of the error.
        learn(problem, metamodel, run, budget, self.batch_size, tolerance=2 * cov)
        found = estimate(problem, metamodel, run, cov / 2)
        return attrs.evolve(found, warnings=found.warnings + problem.step_warnings)
