"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the load that is counted from records."""
    return {"tension_records": "moorwise_records.load:TensionRecords"}


@hookimpl
def register_record_readers() -> dict[str, Callable[..., Any]]:
    """Offer the readers of time series, by suffix."""
    from moorwise_records.fallback import FALLBACK
    from moorwise_records.openfast import OPENFAST
    from moorwise_records.simo import SIMO

    return {".outb": OPENFAST, ".ts": SIMO, "*": FALLBACK}


@hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    """Offer `moorwise cycles`."""
    from moorwise_records.command import cycles

    return {"cycles": cycles}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figure of a rainflow count."""
    from moorwise_records.presentation import cycles_by_range

    return {"cycles_by_range": cycles_by_range}
