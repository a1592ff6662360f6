"""What the endpoints' bodies and query strings have in common."""

from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, UnsetType, structs

from atx.errors import Refused
from atx.terms import SYMBOL_PATTERN

# The venue reads a price, exactly, and says what is wrong with one.
Price = Annotated[
    Any,
    Meta(
        description='A decimal such as "50.10".',
        extra_json_schema={"type": ["string", "number"], "examples": ["50.10"]},
    ),
]
Symbol = Annotated[
    str,
    Meta(
        pattern=rf"\A{SYMBOL_PATTERN}\Z",
        max_length=32,
        description='up to 32 letters, digits and dots ("BBD.B")',
    ),
]
Next = Annotated[str, Meta(pattern=r"\A[!-~]{1,4000}\Z", description="the `next` of an answer")]


class Fields(Struct, forbid_unknown_fields=True, kw_only=True):
    def given(self) -> dict[str, Any]:
        given = {name: value for name, value in structs.asdict(self).items() if value is not UNSET}
        for name, value in given.items():
            if value is None:  # a price that went missing must not mean "no limit"
                raise Refused("invalid_field", f"`{name}` cannot be null; leave it out")
        return given


class NoQuery(Fields):
    pass


class BySymbol(Fields):
    symbol: Symbol | UnsetType = UNSET


class Done(Struct, omit_defaults=True):
    """A request is stored for good."""

    id: str | None = None
