"""Registration. Imports wait inside the hooks so that start-up stays quick."""

from moorwise import hookimpl


@hookimpl
def register_components() -> dict[str, str]:
    """Offer the kinds of evidence."""
    return {
        "measurement": "moorwise_evidence.measurement:Measurement",
        "survived": "moorwise_evidence.survival:Survived",
        "proof_load": "moorwise_evidence.survival:ProofLoad",
    }
