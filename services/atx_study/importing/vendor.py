"""How a vendor's files are described. The descriptions are in `vendors`, one to a module."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

from atx.times import TORONTO
from atx_study.importing.events import Meaning
from atx_study.importing.layouts import FileLayout

NEW_YORK, UTC = ZoneInfo("America/New_York"), ZoneInfo("UTC")
SHARES_SINCE = date(2025, 11, 3)
"""The US consolidated feeds gave quote sizes in round lots until this day."""
ROUND_LOT = 100


def meanings(**codes: str) -> dict[str, Meaning]:
    """Make a table of conditions from the codes of each meaning, as in `not_firm="C L N"`."""
    named: dict[str, Meaning] = {"not_firm": "not firm", "no_quote": "no quote"}
    named |= {"firm": "firm", "halt": "halt", "delay": "delay", "resume": "resume"}
    return {code: named[name] for name, listed in codes.items() for code in listed.split()}


TAPE_QUOTE_CONDITIONS = meanings(
    firm="R O Y A B H W",  # regular, opening, one-sided, and the slow ones that still count
    not_firm="C L N U E F G 4",  # closing, closed, not firm, gapped, indications, auctions
    halt="D P J K M Q S V",  # news, a related security, more information asked for
    delay="I X Z",  # an imbalance, an influx or new equipment, no opening
    resume="T",
)
TAPE_IRREGULAR_SALES = frozenset("GPUZ" + "BHVW47" + "CNR" + "MQ9")
"""The tape's conditions for irregular sales.

Those are late, off the market's price, on special terms, or official prices, which are no trades.
"""


def always(sizes: Sequence[Decimal]) -> bool:
    return True


def unless_round(sizes: Sequence[Decimal]) -> bool:
    """Whether sizes count lots, as they do if most are not multiples of a round lot.

    Some vendors rewrote their history in shares, which shows as such multiples.
    """
    return 2 * sum(size % ROUND_LOT == 0 for size in sizes) < len(sizes)


@dataclass(frozen=True, kw_only=True)
class Vendor:
    """What a vendor's rows mean. The defaults are those of the plain layouts."""

    title: str
    layouts: Sequence[FileLayout] = ()
    is_us: bool = False
    """Whether its data follows New York's calendar and round lots."""
    zone: ZoneInfo = TORONTO
    """The zone of the times that state no offset."""
    has_lots: Callable[[Sequence[Decimal]], bool] | None = None
    """Tells from a file's first sizes whether those before `SHARES_SINCE` are round lots."""
    quote_conditions: Mapping[str, Meaning] = field(default_factory=lambda: TAPE_QUOTE_CONDITIONS)
    unknown_condition: Meaning = "not firm"
    irregular_sales: frozenset[str] = TAPE_IRREGULAR_SALES
    """The conditions of the sales that must not set the last sale."""
    code: str = r"[A-Za-z0-9?]"
    """The pattern of one condition, since a cell may hold several."""
    markets: Mapping[str, str] = field(default_factory=dict)
    """The markets' names, where the files number them."""


PLAIN = Vendor(title="plain")
