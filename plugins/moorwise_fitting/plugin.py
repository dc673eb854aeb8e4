"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer EQE's strain-to-failure model."""
    return {
        "strain_to_failure": "moorwise_fitting.strain_capacity:StrainToFailure",
        "cumulative_strain": "moorwise_fitting.strain_limit_state:CumulativeStrain",
    }


@hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    """Offer the commands."""
    from moorwise_fitting import commands

    return {"fit tn": commands.fit_tn, "fit strain": commands.fit_strain}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figures for reports."""
    from moorwise_fitting import figures

    return {"tn_fit": figures.tn_fit, "strain_fit": figures.strain_fit}
