"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_commands() -> dict[str, Callable[..., Any]]:
    """Offer `moorwise statics`."""
    from moorwise_mooring.command import statics

    return {"statics": statics}


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the limit state."""
    return {"mooring": "moorwise_mooring.limit_state:Mooring"}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the plan, the lines' profiles, and the risk by line and heading."""
    from moorwise_mooring import figures

    return {
        "share_by_line_and_heading": figures.risk,
        "mooring_plan": figures.plan,
        "mooring_profiles": figures.profiles,
    }


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the example cases."""
    names = ("floating-wind", "polyester-spread")
    return {name: Path(__file__).parent / "examples" / name for name in names}
