"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the components by name."""
    return {"sea_state_response": "moorwise_metocean.load:SeaStateResponse"}


@hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    """Offer the commands by name."""
    from moorwise_metocean import commands

    return {"fit metocean": commands.fit_metocean, "contour": commands.contour}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figures by name."""
    from moorwise_metocean import figures

    return {
        "wave_height_fit": figures.wave_height_fit,
        "joint_fit": figures.joint_fit,
        "contours": figures.contours,
        "long_term_response": figures.long_term_response,
        "governing_sea_states": figures.governing_sea_states,
    }


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the examples by name."""
    return {"scatter-diagram": Path(__file__).parent / "examples" / "scatter-diagram"}
