"""What the command line has asked for, apart from the arguments of the command itself."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from moorwise._base.doubt import Doubt
from moorwise.cli._spelling import tell


@dataclass
class Invocation:
    """One use of the command line. `doubts` are those of its options that no summary has shown."""

    command_line: str = ""
    may_fork: bool = False
    details: bool = True  # A command that has no --details must show everything.
    doubts: list[Doubt] = field(default_factory=list)


_current: ContextVar[Invocation | None] = ContextVar("invocation", default=None)


def invocation() -> Invocation:
    return _current.get() or Invocation()


@contextmanager
def invoked(command_line: str, *, may_fork: bool = False) -> Iterator[None]:
    """Run a command. Any doubt that its summary has not shown then goes to standard error."""
    current = Invocation(command_line, may_fork)
    token = _current.set(current)
    try:
        yield
    finally:
        _current.reset(token)
        for doubt in current.doubts:
            tell(f"Doubt: {doubt}")


def raise_doubt(text: str) -> None:
    """Keep a doubt about an option for the command's summary; with no command, tell it at once."""
    if current := _current.get():
        current.doubts.append(Doubt(text))
    else:
        tell(f"Doubt: {text}")
