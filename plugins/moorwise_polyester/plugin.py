"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from pathlib import Path

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer polyester rope."""
    return {"polyester": "moorwise_polyester.rope:Polyester"}


@hookimpl
def register_examples() -> dict[str, Path]:
    """Offer the example cases."""
    folder = Path(__file__).parent / "examples"
    names = ("west-of-shetland", "polyester-refit", "mooring-line")
    return {name: folder / name for name in names}
