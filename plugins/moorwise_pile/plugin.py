"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the pile."""
    return {"lateral_pile": "moorwise_pile.pile:LateralPile"}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figures of the two failure modes."""
    from moorwise_pile import figures

    return {"pile_modes": figures.capacity_against_length, "pile_scatter": figures.mode_scatter}


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the example cases."""
    folder = Path(__file__).parent / "examples"
    return {name: folder / name for name in ("pile", "pile-sizing", "stanisic")}
