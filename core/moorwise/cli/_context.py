"""What a command sets up before it computes."""

import contextlib
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from moorwise._base.errors import InputError
from moorwise._base.progress import watching
from moorwise.cli._invocation import invocation, raise_doubt
from moorwise.files import check_output

if TYPE_CHECKING:
    from moorwise._case.case import Case

_QUIET_SECONDS = 1.5  # before a terminal shows progress
_LOG_SECONDS = 60.0  # before a log or a pipe does, and between its lines


def open_case(
    path: Path,
    settings: Sequence[str] | None = None,
    solver: str | None = None,
    seed: int | None = None,
    outputs: Sequence[Path | None] = (),
) -> "Case":
    """Load a case with the command line's changes.

    Parameters
    ----------
    path : pathlib.Path
        The case file.
    settings : sequence of str, optional
        Each ``--set``, as ``PATH=VALUE``.
    solver : str, optional
        The kind given by ``--solver``.
    seed : int, optional
        That given by ``--seed``.
    outputs : sequence of pathlib.Path or None, optional
        The files that the command will write. They are checked before any work is done.

    Returns
    -------
    Case
        Checked, with the changes made.

    Raises
    ------
    InputError
        If the case or a setting is not valid, or an output could not be written.
    """
    from moorwise._case.case import load_case
    from moorwise._case.document import parse_value

    changes = {key: parse_value(value) for key, value in map(assignment, settings or ())}
    chosen = {"solver.kind": solver, "solver.seed": seed}
    changes |= {key: value for key, value in chosen.items() if value is not None}
    case = load_case(path, changes=changes)
    for key, value in changes.items():
        if isinstance(value, int | float):
            note_bare_number(case, key)
    written = [check_output(output).resolve() for output in outputs if output]
    if len(set(written)) < len(written):
        raise InputError("is named for two outputs", file=written[0])
    return case


def note_bare_number(case: "Case", path: str) -> None:
    """Doubt a changed unit: 650 in place of "600 te" is 650 kN, which is seldom meant."""
    from moorwise import units
    from moorwise._case.document import parse_document
    from moorwise._case.paths import unit_written

    written, taken = unit_written(parse_document(case.text), path), case.unit(path)
    if written and units.spelling(written) != units.spelling(taken):
        meaning = f"in {taken}" if taken else "a pure number"
        raise_doubt(f"{path}: a bare number is {meaning}, though the case writes {written}")


def assignment(text: str) -> tuple[str, str]:
    path, equals, value = (part.strip() for part in text.partition("="))
    if not (path and equals and value):
        raise InputError(f"expected PATH=VALUE, such as variables.fos=2, not {text!r}")
    return path, value


@contextlib.contextmanager
def running(workers: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Run the block in parallel if asked, with progress on standard error.

    Parameters
    ----------
    workers : int, optional
        Processes on this machine, from ``--workers``. Without it, a case's limit states may be
        solved side by side.
    scheduler : str, optional
        The address of a Dask cluster, from ``--scheduler``.

    Raises
    ------
    InputError
        If both are given.
    """
    from moorwise import parallel
    from moorwise._base.forking import allowing_forks

    if workers and scheduler:
        raise InputError("give --workers or --scheduler, not both")
    with contextlib.ExitStack() as stack:
        if scheduler:
            stack.enter_context(parallel.using(stack.enter_context(parallel.cluster(scheduler))))
        elif workers and workers > 1:
            stack.enter_context(parallel.using(stack.enter_context(parallel.processes(workers))))
        elif workers is None and invocation().may_fork:
            stack.enter_context(allowing_forks())
        stack.enter_context(watching(_Meter(stack)))
        yield


class _Meter:
    """Silent for short work; then bars on a terminal, or a line now and then in a log."""

    def __init__(self, stack: contextlib.ExitStack) -> None:
        self._stack = stack
        self._next = time.monotonic() + (_QUIET_SECONDS if sys.stderr.isatty() else _LOG_SECONDS)
        self._bars: Any = None
        self._tasks: dict[str, Any] = {}
        self._latest: dict[str, str] = {}

    def __call__(self, work: str, done: float, total: float) -> None:
        self._latest[work] = f"{done:,.0f} of {total:,.0f} {work}"
        if time.monotonic() < self._next:
            return
        if not sys.stderr.isatty():
            print("; ".join(self._latest.values()), file=sys.stderr, flush=True)
            self._next = time.monotonic() + _LOG_SECONDS
            return
        if self._bars is None:
            from rich.console import Console
            from rich.progress import Progress

            bars = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bars = self._stack.enter_context(bars)
        if work not in self._tasks:
            self._tasks[work] = self._bars.add_task(work)
        self._bars.update(self._tasks[work], completed=done, total=total)
