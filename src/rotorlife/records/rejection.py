"""Why a record cannot be used."""

from rotorlife.errors import InputError


class Rejected(InputError):
    """A reason of the form `kind: evidence`. Rejections are summed up by their kind."""

    def __init__(self, kind: str, evidence: str) -> None:
        super().__init__(f"{kind}: {evidence}")
