"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the components by name."""
    return {
        "long_term_extreme": "moorwise_extremes.long_term:LongTermExtreme",
        "annual_maximum": "moorwise_extremes.annual_maximum:AnnualMaximum",
    }


@hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    """Offer the commands by name."""
    from moorwise_extremes import commands

    return {"fit extremes": commands.fit_extremes, "return-levels": commands.return_levels}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figures by name."""
    from moorwise_extremes import figures

    return {
        "load_exceedance": figures.load_exceedance,
        "long_term_fit": figures.long_term_fit,
        "peak_fit": figures.peak_fit,
        "annual_fit": figures.annual_fit,
    }


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the examples by name."""
    return {"annual-maxima": Path(__file__).parent / "examples" / "annual-maxima"}
