"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the components by name."""
    return {
        "sustained": "moorwise_hmpe.sustained:Sustained",
        "hmpe": "moorwise_hmpe.rope:Hmpe",
        "creep": "moorwise_hmpe.creep:Creep",
    }


@hookimpl
def register_presets() -> dict[str, dict[str, Any]]:
    """Offer the presets by name."""
    from moorwise_hmpe.presets import DM20

    return {"hmpe/dm20": dict(DM20)}


@hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    """Offer the commands by name."""
    from moorwise_hmpe.command import creep

    return {"fit creep": creep}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figures by name."""
    from moorwise_hmpe import figures

    return {
        "creep_life": figures.life_against_load,
        "larson_miller_lines": figures.tests_and_lines,
        "larson_miller_parameter": figures.parameter_against_load,
    }


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the examples by name."""
    return {"creep": Path(__file__).parent / "examples" / "creep"}
