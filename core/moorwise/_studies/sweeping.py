"""Pf over a list or grid of values."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from moorwise import parallel
from moorwise._base.arrays import Index
from moorwise._base.errors import InputError, MoorwiseError
from moorwise._base.progress import report_progress
from moorwise._case.case import Case
from moorwise._reliability.analysis import Analysis
from moorwise._reliability.solver import Solver
from moorwise._results.result import as_row, column_order
from moorwise._studies import batching
from moorwise._studies.design import Design, Maker
from moorwise._studies.grid import Axes, Columns, Piece

if TYPE_CHECKING:
    import pandas as pd

# Empirical: larger batches are no quicker, and smaller ones do not repay their checks.
_BATCH = 2500
_FEWEST_BATCHED = 4
_NUMBERS = ("pf", "beta", "pf_lower", "pf_upper", "years")
_TEXTS = ("warnings", "error", "doubts", "verdict")


class SweepInterrupted(KeyboardInterrupt):
    """Ctrl-C during a sweep.

    Parameters
    ----------
    table : pandas.DataFrame
        The rows that were finished, kept as the attribute `table`.
    """

    def __init__(self, table: "pd.DataFrame") -> None:
        super().__init__()
        self.table = table


def sweep(
    subject: Case | Maker,
    vary: Mapping[str, Iterable[Any]],
    *,
    limit_state: str | None = None,
    solver: str | Solver | None = None,
    seed: int | None = None,
    executor: Any = None,
) -> "pd.DataFrame":
    """Solve at every combination of the values in `vary`.

    Parameters
    ----------
    subject : Case or callable
        A case, or a function that takes the varied values by keyword and returns a limit state.
    vary : mapping of str to iterable
        The values of each path into the case, or of each argument of the function. A bare number
        is in the field's unit. The last key varies fastest.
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
    pandas.DataFrame
        A row for each point and limit state: the varied values, ``limit_state``, ``pf``, ``beta``,
        ``pf_lower``, ``pf_upper``, ``years``, ``warnings``, ``error``, the details, ``doubts``
        and ``verdict``. An annual target adds ``target_annual_pf``, ``worst_annual_pf`` with its
        ``_lower`` and ``_upper``, and ``worst_year``. A point with no answer has no ``pf``, and
        says why under ``error``.

    Raises
    ------
    InputError
        If the subject cannot be built at any point.
    SweepInterrupted
        On Ctrl-C, with the finished rows.

    Examples
    --------
    >>> from moorwise import load_case
    >>> table = sweep(load_case("chain.toml"), {"variables.fos": [1.5, 2.0]}, solver="form")
    >>> len(table)
    4
    """
    design, axes = Design(subject, limit_state, solver, seed), Axes(vary)
    if taken := sorted({*axes.paths} & {*_NUMBERS, *_TEXTS, "limit_state"}):
        raise InputError("is the name of a column of results; rename the argument", key=taken[0])
    start, analyses = _first_valid_point(design, axes)
    names, first = list(analyses), next(iter(analyses.values()))
    how = {"solver": first.solver_kind, "seed": first.run.seed}
    work = functools.partial(_solve, design, axes, names)
    pieces: list[Piece] = []
    try:
        with parallel.using(executor):
            done = 0
            for found in parallel.each(work, _tasks(design, axes, start)):
                pieces += found
                done += sum(len(piece.points) for piece in found)
                report_progress("points", done / len(names), axes.size)
    except KeyboardInterrupt:
        raise SweepInterrupted(_frame(axes, names, pieces, how)) from None
    return _frame(axes, names, pieces, how)


def _first_valid_point(design: Design, axes: Axes) -> tuple[int, dict[str, Analysis]]:
    """Find a point at which the subject can be built; with none, the sweep itself is at fault."""
    errors = []
    for point in np.unique(np.linspace(0, axes.size - 1, 2000).astype(int)):
        try:
            return int(point), design.at(axes.at(point))
        except (ValueError, ArithmeticError) as error:
            errors.append(error)
    raise errors[0]


def _tasks(design: Design, axes: Axes, start: int) -> Iterator[Index]:
    """Yield groups of points that differ only along the axes that can be batched."""
    batched = batching.batchable(design, axes, start)
    alone = [k for k, path in enumerate(axes.paths) if path not in batched]
    together = [k for k in range(len(axes.paths)) if k not in alone]
    groups = np.arange(axes.size).reshape(axes.shape).transpose(alone + together)
    for group in groups.reshape(-1, math.prod(axes.shape[k] for k in together)):
        yield from np.array_split(group, math.ceil(len(group) / _BATCH))


def _solve(design: Design, axes: Axes, names: Sequence[str], points: Index) -> list[Piece]:
    if len(points) < _FEWEST_BATCHED:
        return [piece for point in points for piece in _solve_one(design, axes, names, point)]
    pieces = batching.solve(design, axes, points)
    if pieces is None:  # Some point is at fault: halve until it is found.
        halves = np.array_split(points, 2)
        return [piece for half in halves for piece in _solve(design, axes, names, half)]
    for name in names:
        answered = np.concatenate(
            [p.points for p in pieces if p.limit_state == name] + [points[:0]]
        )
        for point in np.setdiff1d(points, answered):
            pieces += _solve_one(design, axes, [name], point)
    return pieces


def _solve_one(design: Design, axes: Axes, names: Sequence[str], point: int) -> list[Piece]:
    def piece(name: str, row: Mapping[str, Any]) -> Piece:
        return Piece(name, np.array([point]), dict(row))

    try:
        analyses = design.at(axes.at(point))
    except (ValueError, ArithmeticError) as error:
        if isinstance(error, InputError):
            error.file = ""
        return [piece(name, {"error": str(error)}) for name in names]
    pieces = []
    for name in names:
        try:
            pieces.append(piece(name, as_row(analyses[name].solve())))
        except MoorwiseError as error:
            pieces.append(piece(name, {"error": str(error)}))
    return pieces


def _frame(
    axes: Axes, names: Sequence[str], pieces: Sequence[Piece], how: Mapping[str, Any]
) -> "pd.DataFrame":
    import pandas as pd

    places = [piece.points * len(names) + names.index(piece.limit_state) for piece in pieces]
    rows = np.sort(np.concatenate([*places, np.empty(0, dtype=int)]))
    found: Columns = {name: np.full(len(rows), np.nan) for name in _NUMBERS}
    found |= {name: np.full(len(rows), "", dtype=object) for name in _TEXTS}
    for piece, place in zip(pieces, places, strict=True):
        at = np.searchsorted(rows, place)
        for name, values in piece.columns.items():
            column = found.setdefault(name, np.full(len(rows), np.nan))
            if np.asarray(values).dtype.kind not in "fi":
                column = found[name] = column.astype(object, copy=False)
            column[at] = values
    columns = axes.columns(rows // len(names))
    columns["limit_state"] = np.array(names, dtype=object)[rows % len(names)]
    always = dict.fromkeys([*_NUMBERS, *_TEXTS])
    order = column_order([always | piece.columns for piece in pieces] or [always])
    table = pd.DataFrame(columns | {name: found[name] for name in order if name not in columns})
    table.attrs.update(how.items())
    return table
