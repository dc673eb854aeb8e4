"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from collections.abc import Callable
from typing import Any

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the fatigue limit state, its curves and its loads."""
    return {
        "fatigue": "moorwise_fatigue.limit_state:Fatigue",
        "sn_curve": "moorwise_fatigue.curves:SNCurve",
        "tn_curve": "moorwise_fatigue.curves:TNCurve",
        "weibull_ranges": "moorwise_fatigue.weibull:WeibullRanges",
        "stress_histogram": "moorwise_fatigue.histograms:StressHistogram",
        "tension_histogram": "moorwise_fatigue.histograms:TensionHistogram",
        "spectral_tension": "moorwise_fatigue.spectral:SpectralTension",
        "stress_psd": "moorwise_fatigue.spectral:StressPSD",
        "tension_psd": "moorwise_fatigue.spectral:TensionPSD",
    }


@hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    """Offer the commands."""
    from moorwise_fatigue.command import hotspots

    return {"hotspots": hotspots}


@hookimpl
def register_figures() -> dict[str, Callable[..., Any]]:
    """Offer the figures for reports."""
    from moorwise_fatigue import figures

    return {
        "damage_by_range": figures.damage_by_range,
        "damage_by_sea_state": figures.damage_by_sea_state,
        "hot_spots": figures.hot_spots,
    }
