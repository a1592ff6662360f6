"""The vocabulary of the contract: the values that its fields may take."""

import re
from typing import Annotated, Literal

from msgspec import Meta

from atx.errors import quoted

MAX_QUANTITY = 10_000_000_000
MAX_SYMBOLS = 10_000
LIFELINE_TIMEOUT_MS = 4_000  # which leaves a second to cancel within five
SLACK = "slack-"  # a lifeline whose name starts so is not listened for until its first keep_alive
ANONYMOUS_BROKER = 1
ATX = "ATX"

Side = Literal["buy", "sell", "short", "short_exempt"]
AccountType = Literal["CL", "NC", "IN", "ST", "OF", "OT", "MP", "BU"]
Duration = Literal["day", "gtc", "gtd", "ioc", "fok"]
Settlement = Literal["regular", "cash", "next_day", "future", "non_net"]
RegulationId = Literal["NA", "IA", "SS"]
SelfTradeMode = Literal["skip", "cancel_newest", "cancel_oldest"]
SessionState = Literal["pre_open", "regular", "extended", "closed"]
SymbolState = Literal["trading", "halted", "delayed", "frozen", "inhibited"]
Allocation = Literal["time", "pro_rata"]
Schedule = Literal["tsx", "always_open", "manual"]
BookKind = Literal["external", "builtin"]
QuoteKind = Literal[
    "regular",
    "basis",
    "call_market",
    "closing_price",
    "market_on_close",
    "opening",
    "special_terms",
    "vwap",
]

# Each description finishes the sentence "`field` must be ...".
Name = Annotated[
    str, Meta(pattern=r"\A[A-Za-z0-9_-]{1,32}\Z", description="1 to 32 letters, digits, _ or -")
]
Id = Annotated[
    str, Meta(pattern=r"\A[ -~]{1,64}\Z", description="1 to 64 printable ASCII characters")
]
Text = Annotated[
    str,
    Meta(
        pattern=r"\A(?=.*\S)[^\x00-\x1f\x7f]{1,200}\Z",
        description="one line of 1 to 200 characters",
    ),
]
Quantity = Annotated[int, Meta(ge=1, le=MAX_QUANTITY)]
Volume = Annotated[int, Meta(ge=0, le=MAX_QUANTITY)]
Broker = Annotated[int, Meta(ge=1, le=999)]
LifelineTimeout = Annotated[int, Meta(ge=1_000, le=60_000)]
FirmUpTime = Annotated[int, Meta(ge=1, le=600_000)]
ImprovementTicks = Annotated[int, Meta(ge=0, le=100)]

SYMBOL_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_-]*(\.[A-Za-z0-9_-]+)*"

_SYMBOL = re.compile(SYMBOL_PATTERN)


def parse_symbol(text: str) -> str:
    """Read a symbol in any letter case. Raises ValueError with the rest of a sentence."""
    if len(text) > 32 or not _SYMBOL.fullmatch(text):
        raise ValueError(f'must be up to 32 letters, digits and dots ("BBD.B"), not {quoted(text)}')
    return text.upper()


def subscriber_of(user: str) -> str:
    """Return a user's subscriber. A user goes by its account's name, `<subscriber>.<user>`."""
    return user.partition(".")[0]
