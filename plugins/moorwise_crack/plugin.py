"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the crack, its limit state and the inspection."""
    return {
        "crack": "moorwise_crack.crack:Crack",
        "crack_growth": "moorwise_crack.limit_state:CrackGrowth",
        "inspection": "moorwise_crack.inspection:Inspection",
    }


@hookimpl
def register_presets() -> dict[str, dict[str, Any]]:
    """Offer laws of growth, and curves of the probability of detection."""
    from moorwise_crack.presets import CRACKS, INSPECTIONS

    kinds = {"crack": CRACKS, "inspection": INSPECTIONS}
    return {f"{kind}/{name}": keys for kind, each in kinds.items() for name, keys in each.items()}


@hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    """Offer the commands."""
    from moorwise_crack import commands

    return {"plan": commands.plan, "fit crack": commands.fit_crack}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figures for reports."""
    from moorwise_crack import figures

    return {
        "inspection_plan": figures.inspection_plan,
        "crack_fit": figures.crack_fit,
        "crack_depth": figures.crack_depth,
    }


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the example case."""
    return {"riser-inspection": Path(__file__).parent / "examples" / "riser-inspection"}
