"""Independent tasks shared with forked copies of this process, which need no time to start.

Only a program that owns its process may allow this, so the library never forks by itself.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

from moorwise._base.progress import watching

_Outcome = TypeVar("_Outcome")

_MOST_PROCESSES = 4  # Each needs memory of its own, and a machine may be shared.
_TICKET_BYTES = 2
_MOST_TASKS = 2048  # Their tickets fill the smallest pipe, of one page.

_is_allowed: ContextVar[bool] = ContextVar("forking", default=False)


@contextlib.contextmanager
def allowing_forks() -> Iterator[None]:
    """Let `computed_ahead` fork within the block."""
    token = _is_allowed.set(True)
    try:
        yield
    finally:
        _is_allowed.reset(token)


def usable_processes() -> int:
    """Count the processes that may work at once, this one included."""
    if not _is_allowed.get() or sys.platform != "linux":
        return 1
    try:
        # A fork copies one thread, so a lock that another holds would never be released.
        is_safe = len(list(Path("/proc/self/task").iterdir())) == 1
    except OSError:
        return 1
    return min(len(os.sched_getaffinity(0)), _MOST_PROCESSES) if is_safe else 1


def computed_ahead(
    tasks: Mapping[str, Callable[[], _Outcome]], processes: int
) -> dict[str, _Outcome]:
    """Run `tasks` in this process and forks of it, each taking the next one when it is free.

    Whatever fails, or is lost with its process, is left out. The caller then runs it as usual, and
    so meets the same error as it would have without the forks. Tasks must have no side effects.
    """
    names = list(tasks)[:_MOST_TASKS]
    # The queue is a pipe of numbered tickets, of which each read takes exactly one.
    tickets, inlet = os.pipe()
    os.write(inlet, b"".join(k.to_bytes(_TICKET_BYTES) for k in range(len(names))))
    os.close(inlet)

    def work() -> dict[str, _Outcome]:
        outcomes = {}
        while ticket := os.read(tickets, _TICKET_BYTES):
            name = names[int.from_bytes(ticket)]
            try:
                outcomes[name] = tasks[name]()
            except Exception:
                os.read(tickets, _MOST_TASKS * _TICKET_BYTES)  # Leave no more for any process.
        return outcomes

    with contextlib.ExitStack() as stack:
        stack.callback(os.close, tickets)
        forks = []
        with contextlib.suppress(OSError):  # The system may refuse another process.
            for _ in range(min(processes, len(names)) - 1):
                forks.append(stack.enter_context(_forked(work)))
        outcomes = work()
        for fork in forks:
            with contextlib.suppress(EOFError, OSError):
                outcomes |= fork.recv()
    return outcomes


@contextlib.contextmanager
def _forked(work: Callable[[], object]) -> Iterator[Connection]:
    """Start `work` in a fork, which ends with the block. Yield where its outcome will arrive."""
    context = multiprocessing.get_context("fork")
    outlet, inlet = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(work, inlet))
    with outlet, contextlib.ExitStack() as stack:
        with inlet, _deferring_interrupts():
            process.start()
            stack.callback(process.join)
            stack.callback(process.kill)
        yield outlet


@contextlib.contextmanager
def _deferring_interrupts() -> Iterator[None]:
    """Hold Ctrl-C back, since Python ignores one that arrives in its handlers of a fork."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(work: Callable[[], object], inlet: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with watching(None):
        inlet.send(work())


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
