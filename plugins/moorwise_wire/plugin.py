"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer wire rope."""
    return {"wire": "moorwise_wire.wire:Wire"}
