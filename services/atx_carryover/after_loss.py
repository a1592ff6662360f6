"""Makes a shard's last sound carryover safe to go on from, whatever the lost part held.

A fill, a cancel or a halt may be among what was lost. So nothing that was under way is finished,
everything live is cancelled, and the symbols are halted until the operator resumes them.
"""

import copy
from collections.abc import Collection, Iterator

from msgspec import structs

from atx.carryover import Carryover, Unread
from atx.journal import batch
from atx.journal.book import BookReport
from atx.journal.controls import CorporateAction, ListSymbol, Outage, Status
from atx.journal.entry import Entry
from atx.journal.requests import CancelAll, Rejected, Replace, Request
from atx.journal.waiting import Ending
from atx.rules.trading import Listing
from atx.subjects import EXCHANGE, TRADES
from atx.venue import Venue
from atx_carryover.common_state import CommonState
from atx_carryover.interests import Interests
from atx_dissemination import Disseminator
from atx_dissemination.history import SUMMARIES, new_feed
from atx_intake.amendments import amendments

REASON = "data_lost"
TEXT = "the venue has lost data, and cannot say what became of this; reconcile with its operator"


def go_on_after_loss(
    carryover: Carryover,
    shard: int,
    common: CommonState,
    listed: Collection[str],
    venue: Venue,
    now: int,
) -> None:
    """Change a carryover so that it cancels everything live and halts the shard's symbols.

    `listed` has those symbols. Trade ids go on from `now`, which is in microseconds.
    """
    at = max(carryover.at, common.at)
    actions = _missed_actions(carryover, common, at)
    _take_up(carryover, common, listed, venue)
    unread = carryover.unread.get(batch.MATCHER, [])
    # One side of this match has been told of its verdict, so the other must be.
    half_told = unread[:1] if carryover.told else []
    answers = [answer for waiting in unread if (answer := _answer(waiting.entry, at))]
    answers += _refuse_unsent_replaces(carryover, at)
    _cancel_everything(carryover)
    halts = [Status(at, symbol, "halted") for symbol in sorted(listed)]
    to_read = [Outage(at), *halts, *actions, *answers]
    carryover.at, carryover.unread = (
        at,
        {
            batch.MATCHER: [*half_told, *(Unread(0, -1, entry) for entry in to_read)],
            batch.DISSEMINATION: carryover.unread.get(batch.DISSEMINATION, []),
        },
    )

    carryover.trade_ids_from = first = max(carryover.trade_ids_from, now)
    for counts in (carryover.atx_trades, carryover.book_trades):
        counts |= {symbol: max(count, first) for symbol, count in counts.items()}

    _tell_dissemination(carryover, shard)


def stay_retired(carryover: Carryover, shard: int, common: CommonState) -> None:
    """Prepare a retired shard's carryover after a loss. It has only its history to go on with."""
    carryover.at, carryover.is_retired = max(carryover.at, common.at), True
    carryover.trading = structs.replace(common.trading, listings={}, planned=[])
    carryover.roster = common.roster
    _tell_dissemination(carryover, shard)


def without_symbols(carryover: Carryover, shard: int, now: int) -> Carryover:
    """Return an empty carryover for a shard cut back to before a reshard gave its symbols away.

    What it held of them may be alive elsewhere, so it must not be cancelled, or kept twice. Only
    what the shard itself numbers is left: the reports and the audit trail.
    """
    known = Disseminator.resume(shard, carryover).known
    known.feeds = {s: feed for s, feed in known.feeds.items() if not s.startswith(TRADES)}
    known.feeds[SUMMARIES] = structs.replace(new_feed(SUMMARIES), home=f"{shard}l{now}")
    known.days = {day: (audited, 0) for day, (audited, _) in known.days.items()}
    known.summaries, known.quotes = {}, {}
    return Carryover(at=carryover.at, dissemination=Disseminator(shard, known).snapshot())


def _tell_dissemination(carryover: Carryover, shard: int) -> None:
    disseminator = Disseminator.resume(shard, carryover)
    disseminator.known.after_loss = carryover.trading, carryover.roster
    carryover.dissemination = disseminator.snapshot()


def _missed_actions(carryover: Carryover, common: CommonState, at: int) -> list[CorporateAction]:
    """Return the shard's planned corporate actions whose time came in the lost part."""
    return [
        structs.replace(change, at=at)
        for change in carryover.caught_up().trading.planned
        if isinstance(change, CorporateAction) and change not in common.trading.planned
    ]


def _take_up(
    carryover: Carryover, common: CommonState, listed: Collection[str], venue: Venue
) -> None:
    own, common = carryover.caught_up().trading, copy.deepcopy(common)
    trading, has_missed_close = common.trading, common.trading.closes > own.closes
    trading.listings, trading.epoch = own.listings, own.epoch
    trading.closes = max(trading.closes, own.closes)
    unknown = set(listed) - trading.listings.keys()
    for entry in amendments(common.at, None, venue):
        if isinstance(entry, ListSymbol) and entry.symbol in unknown:
            trading.apply(entry)
    for symbol in sorted(listed):
        trading.listings.setdefault(symbol, Listing())
    for symbol, listing in trading.listings.items():
        listing.listed = symbol in listed
        if has_missed_close:
            listing.set_previous_close(listing.last_sale)
    if has_missed_close:
        carryover.invitations.close()
    carryover.trading, carryover.roster = trading, common.roster
    carryover.users |= common.users
    carryover.administration_ids = common.administration_ids


def _answer(entry: Entry, at: int) -> Entry | None:
    """What the matcher reads in place of an entry that it may have acted on already."""
    match entry:
        case CancelAll(symbol=""):  # the other shards carry it out
            return None
        case Request():
            return Rejected(at, entry.user, entry.id, entry.symbol, REASON, TEXT)
        case Rejected():
            return entry
        case BookReport() if entry.report_id:
            return Rejected(at, EXCHANGE, entry.report_id, entry.symbol, REASON, TEXT)
    return None


def _refuse_unsent_replaces(carryover: Carryover, at: int) -> Iterator[Entry]:
    for key, request in list(carryover.unanswered.items()):
        if isinstance(request, Replace):
            target = carryover.find(request.symbol, request.user, request.target)
            if target and all(sent.request_id != request.id for sent in target.replaces):
                del carryover.unanswered[key]
                target.held = ()
                yield Rejected(at, request.user, request.id, request.symbol, REASON, TEXT)


def _cancel_everything(carryover: Carryover) -> None:
    """Drop the pending matches that nobody was told of, and cancel every intent and order.

    The matcher makes the reports as it resumes, and sends an external Book the cancels.
    """
    told = {side.match for side in carryover.told}
    for number in carryover.pending.keys() - told:
        match = carryover.pending.pop(number)
        for user, id in ((match.buyer, match.buy_id), (match.seller, match.sell_id)):
            side = carryover.find(match.symbol, user, id)
            assert side is not None
            side.pending -= match.quantity
            side.withdrawn += match.quantity
    for interest in carryover.interests():
        Interests(carryover).end(interest, Ending("cancelled", reason=REASON))
        interest.is_cancel_sent = False  # the Book's answer may be lost
        if carryover.trading.settings.book == "builtin":
            interest.released, interest.routed = interest.released + interest.routed, 0
    carryover.book_orders, carryover.book_quotes = {}, {}
    carryover.active = carryover.entering = None
