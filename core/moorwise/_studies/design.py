"""What a study works on: a case, or a Python function that makes a limit state."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import attrs

from moorwise import parallel
from moorwise._base.errors import InputError, SolverError, located, unknown
from moorwise._base.forking import computed_ahead, usable_processes
from moorwise._case.case import Case, built
from moorwise._model.evidence import Evidence
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.system import System
from moorwise._reliability.analysis import Analysis, Solvable, as_limit_state
from moorwise._reliability.component_checks import has_foreign_code, is_shipped
from moorwise._reliability.sharing import leaves
from moorwise._reliability.solver import DEFAULT_SEED, DEFAULT_SOLVER, Run, Solver, make_solver
from moorwise._reliability.updating.risk import Observations, by_name
from moorwise._results.result import Result, Results
from moorwise._variables.nataf import Correlation

Maker = Callable[..., Solvable | tuple[Solvable, Iterable[Correlation | Evidence]]]
"""Takes the values that a study varies, by keyword. It may return correlations and evidence too."""

NAME = "margin"


@attrs.frozen(eq=False)
class Design:
    """The analyses of a subject at any values. `solver` and `seed` override a case's own.

    `evidence` is added to that of a case.
    """

    subject: Case | Maker
    limit_state: str | None = None
    solver: str | Solver | None = None
    seed: int | None = None
    evidence: Mapping[str, Evidence] | None = None

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.subject, Case) and not callable(self.subject):
            raise InputError(
                "needs a case from moorwise.load_case, or a function that makes a limit state; "
                f"got {type(self.subject).__name__}"
            )

    @classmethod
    def of(
        cls,
        subject: Case | Solvable,
        limit_state: str | None,
        solver: str | Solver | None,
        seed: int | None,
        correlations: Iterable[Correlation],
        evidence: Observations | None,
    ) -> "Design":
        """Make the design of a case, or of one limit state with what Python gives beside it."""
        pairs, observed = tuple(correlations), None if evidence is None else by_name(evidence)
        if isinstance(subject, Case) and pairs:
            raise InputError("a case states its own", key="correlations")
        made = subject if isinstance(subject, Case) else lambda: (subject, pairs)
        return cls(made, limit_state, solver, seed, observed)

    def at(self, values: Mapping[str, Any]) -> dict[str, Analysis]:
        """Build the subject with `values` at their paths, and return each analysis by name."""
        if isinstance(self.subject, Case):
            return self._of_case(self.subject, values)
        run = Run(seed=DEFAULT_SEED if self.seed is None else self.seed)
        solver = self.solver or DEFAULT_SOLVER
        solver = make_solver(run.registry, solver, {}) if isinstance(solver, str) else solver
        made = self.subject(**values)
        state, given = (made[0], list(made[1])) if isinstance(made, tuple) else (made, [])
        pairs = tuple(each for each in given if isinstance(each, Correlation))
        observed: list[Any] = [each for each in given if not isinstance(each, Correlation)]
        evidence, is_stated = self.evidence or by_name(observed), self.evidence is not None
        state = as_limit_state(state)
        return {NAME: Analysis(state, solver, run, pairs, None, evidence, is_stated)}

    def governing(self) -> "Design":
        """Narrow to one limit state: the one named, or the only one that is in no system."""
        if not isinstance(self.subject, Case) or self.limit_state:
            return self
        states = {name: analysis.limit_state for name, analysis in self.at({}).items()}
        members = {id(m) for s in states.values() if isinstance(s, System) for m in s.members}
        outermost = [name for name, state in states.items() if id(state) not in members]
        if len(outermost) > 1:
            raise InputError(
                f"has several limit states; choose one by --limit-state: {', '.join(states)}",
                file=self.file,
            )
        return attrs.evolve(self, limit_state=outermost[0])

    def unit(self, path: str) -> str:
        return self.subject.unit(path) if isinstance(self.subject, Case) else ""

    @property
    def file(self) -> str:
        return self.subject.file if isinstance(self.subject, Case) else ""

    def solve_each(self, solve: Callable[[Analysis], Result]) -> dict[str, Result]:
        """Solve every limit state, several at once where the program allows forks."""
        analyses = self.at({})
        results = _solved_ahead(analyses, solve)
        for name, analysis in analyses.items():
            if name not in results:
                with self.solving(name):
                    results[name] = solve(analysis)
        return {name: results[name] for name in analyses}

    @contextmanager
    def solving(self, name: str) -> Iterator[None]:
        """Name the file and the limit state in any error."""
        if not isinstance(self.subject, Case):
            yield
            return
        try:
            with located(f"limit_states.{name}", self.file):
                yield
        except SolverError as error:
            where = ": ".join(part for part in (self.file, f"limit_states.{name}") if part)
            raise type(error)(f"{where}: {error}") from None

    def _of_case(self, case: Case, values: Mapping[str, Any]) -> dict[str, Analysis]:
        kind = self.solver if isinstance(self.solver, str) else None
        chosen = {"solver.kind": kind, "solver.seed": self.seed}
        changes = {path: value for path, value in chosen.items() if value is not None} | {**values}
        case = case.changed(changes) if changes else case
        states, names = case.limit_states, built(case).builder.named()
        if not states:
            raise InputError("has no [limit_states.NAME] table to solve", file=case.file)
        if self.limit_state is not None and self.limit_state not in states:
            raise InputError(unknown("limit state", self.limit_state, states), file=case.file)
        solver = (
            built(case).solver
            if self.solver is None or isinstance(self.solver, str)
            else self.solver
        )
        added = self.evidence or {}
        for name in added.keys() & case.evidence.keys():
            raise InputError(f"the case already has evidence named {name!r}", key="evidence")
        evidence = by_name(case.evidence | {**added})
        return {
            name: Analysis(state, solver, built(case).run, names=names, evidence=evidence)
            for name, state in states.items()
            if self.limit_state in (None, name)
        }


def _solved_ahead(
    analyses: Mapping[str, Analysis], solve: Callable[[Analysis], Result]
) -> dict[str, Result]:
    """Solve what can be in forked processes. Each limit state has its own random streams."""
    processes = usable_processes() if len(analyses) > 1 else 1
    # A third party's code may hold a licence, a connection or a scratch file, which forks share.
    if processes == 1 or any(map(_has_third_party_code, analyses.values())):
        return {}
    # Systems take longest, so they start first.
    names = sorted(analyses, key=lambda name: -len(list(leaves(analyses[name].limit_state))))
    tasks = {name: functools.partial(solve, analyses[name]) for name in names}
    return computed_ahead(tasks, processes)


def _has_third_party_code(analysis: Analysis) -> bool:
    parts = Inventory([analysis.limit_state, *analysis.evidence.values()])
    return not is_shipped(type(analysis.solver)) or has_foreign_code(parts)


def run(
    case: Case,
    *,
    limit_state: str | None = None,
    solver: str | Solver | None = None,
    seed: int | None = None,
    executor: Any = None,
) -> Results:
    """Solve every limit state of a case, or the one named.

    Parameters
    ----------
    case : Case
        From `load_case`.
    limit_state : str, optional
        Solve only the limit state of this name.
    solver : str or Solver, optional
        A kind, such as ``"form"``, or a solver with its options set. By default, the case's own.
    seed : int, optional
        Seed of the random numbers. By default, the case's own.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the work. It changes the time taken and no digit.

    Returns
    -------
    Results
        A `Result` for each limit state, by name.

    Raises
    ------
    InputError
        If the subject or an argument is not valid.
    SolverError
        If the solver has no trustworthy answer for some limit state.

    Examples
    --------
    >>> from moorwise import load_case
    >>> run(load_case("chain.toml"))["north_sea"].verdict
    'met'
    """
    if not isinstance(case, Case):
        raise InputError("needs a case from moorwise.load_case; for a limit state, use solve")
    with parallel.using(executor):
        results = Design(case, limit_state, solver, seed).solve_each(Analysis.solve)
    return Results(results, case.title)
