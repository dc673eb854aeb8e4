"""The `moorwise` command: the core's commands, the plugins', and the exit status."""

import atexit
import gc
import io
import logging
import os
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from moorwise._base.errors import InputError, MoorwiseError
from moorwise._plugins.registry import PluginWarning, installed
from moorwise.cli import _guides, _studies
from moorwise.cli._invocation import invocation, invoked
from moorwise.cli._spelling import SPELL_OUT, tell
from moorwise.files import tracking_inputs

_GROUPS = {"fit": "Fit a model to test data or records."}
_OWN: dict[str, Callable[..., None]] = {
    "run": _studies.run,
    "life": _studies.life,
    "calibrate": _studies.calibrate,
    "sweep": _studies.sweep,
    "optimise": _studies.optimise,
    "plugins": _guides.plugins,
    "describe": _guides.describe,
    "example": _guides.example,
    "new-plugin": _guides.new_plugin,
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return 0 for an answer, 2 bad input, 3 no answer or 130 Ctrl-C."""
    if arguments is None:  # Run as the program, and not from another one
        # Imports make many lasting objects, which the collector would scan again and again.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)  # Skip the last collection.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)  # Not every console has β.
    # The matrices are small, and BLAS's threads would only contend with the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    line = shlex.join(["moorwise", *(sys.argv[1:] if arguments is None else arguments)])
    try:
        with (
            invoked(line, may_fork=arguments is None),
            tracking_inputs(),
            warnings.catch_warnings(),
            _logging() as start_logging,
        ):
            warnings.simplefilter("always", PluginWarning)
            warnings.showwarning = _show_warning
            command = typer.main.get_command(build_app())
            _offer(command, _verbose_option(start_logging))
            _offer(command, _details_option(), beside="--report")
            command(args=arguments, prog_name="moorwise")
    except MoorwiseError as error:
        bad_input = isinstance(error, InputError)
        tell(f"{'Error' if bad_input else 'No trustworthy answer'}: {error}")
        return 2 if bad_input else 3
    except KeyboardInterrupt:
        return 130
    except SystemExit as done:
        return int(done.code or 0)
    return 0


def build_app() -> typer.Typer:
    """Assemble the core's commands and the plugins'."""
    app = _typer("How likely a mooring, anchor or riser is to fail, and what meets the target.")
    app.callback()(_options)
    groups = {"": app}
    offered = installed().offered("commands")
    for words, command in (_OWN | offered).items():
        group, _, name = words.rpartition(" ")
        if (group or name) in _OWN and words in offered:
            provider = installed().providers("commands")[words]
            raise InputError(f"{words!r} is claimed by both the core and {provider}")
        if group not in groups:
            groups[group] = _typer(_GROUPS.get(group, ""))
            app.add_typer(groups[group], name=group)
        groups[group].command(name)(command)
    return app


@contextmanager
def _logging() -> Iterator[Callable[[], None]]:
    """Yield a function that shows the log of the core and the plugins until the block ends."""
    root, handler = logging.getLogger(), _LogHandler()
    # A plugin's logger is no child of the core's, so listen at the root.
    handler.addFilter(lambda record: record.name.startswith("moorwise"))
    handler.setFormatter(logging.Formatter("%(name)s: %(message)s"))
    level = root.level

    def start() -> None:
        root.addHandler(handler)
        root.setLevel(logging.DEBUG)

    try:
        yield start
    finally:
        root.removeHandler(handler)
        root.setLevel(level)


class _LogHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(self.format(record))


def _verbose_option(start_logging: Callable[[], None]) -> Any:
    def chosen(asked: bool) -> None:
        if asked:
            start_logging()
            invocation().may_fork = False  # The logs of several processes would be mixed.

    return _flag("--verbose", "Log what is being done, on standard error.", chosen)


def _details_option() -> Any:
    def chosen(asked: bool) -> None:
        invocation().details = asked

    return _flag("--details", "Print every table, and not the summary alone.", chosen)


def _flag(name: str, text: str, chosen: Callable[[bool], None]) -> Any:
    """Make an option. typer builds options only from signatures, so it comes from a dummy's."""
    declared = typer.Option(name, callback=chosen, expose_value=False, help=text)

    def dummy(flag: Annotated[bool, declared] = False) -> None:
        pass

    holder = _typer("")
    holder.command()(dummy)
    option = typer.main.get_command(holder).params[0]
    option.name = name  # No parameter of a command can have this name.
    return option


def _offer(command: Any, option: Any, beside: str = "") -> None:
    """Add an option to a command and all beneath it, or to those that have the option `beside`.

    A command that has an option of that name keeps its own.
    """
    held = {name for parameter in command.params for name in parameter.opts}
    if option.opts[0] not in held and (not beside or beside in held):
        command.params.append(option)
    for subcommand in getattr(command, "commands", {}).values():
        _offer(subcommand, option, beside)


def _typer(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


def _print_version(asked: bool) -> None:
    if asked:
        print(f"moorwise {installed().versions['moorwise']}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
    tell(f"Warning: {message}")
