"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from pathlib import Path

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer chain."""
    return {"chain": "moorwise_chain.chain:Chain"}


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the example cases."""
    return {name: Path(__file__).parent / "examples" / name for name in ("chain", "life-extension")}
