"""Reads the logics' states that release 0.1.0 stored in checkpoints and exported days."""

import msgspec
from msgspec import Raw, structs

from atx.carryover import CarriedInterest, Carryover
from atx.journal import batch
from atx.journal.book import BookQuote, Routed, RoutedReplace
from atx.journal.entry import Entry, Record
from atx.journal.market import Cbbo, LastSale, Quote
from atx.journal.matches import Match
from atx.journal.outcomes import Trade
from atx.journal.requests import Cancel, CancelAll, NewIntent, NewOrder
from atx.journal.waiting import Ending
from atx.rules.roster import Roster
from atx.rules.trading import Trading
from atx_carryover.exchange_books import book_key
from atx_carryover.saved_logics import SavedLogics

_RESULT_TAGS = {6, *range(33, 36), *range(40, 43), *range(50, 58), *range(60, 70)}


class _Ending(Record):
    report: str
    request: Cancel | CancelAll | None
    reason: str | None
    withdrawn: int


class _Intent(Record, tag=1):
    terms: NewIntent
    open: int
    closes: int
    stamp: int
    pending: int
    filled: int
    ending: _Ending | None


class _Order(Record, tag=2):
    terms: NewOrder
    open: int
    closes: int
    pending: int
    filled: int
    routed: int
    filled_in_book: int
    ending: _Ending | None
    replaces: tuple[RoutedReplace, ...]


class _Matcher(Record):
    trading: Trading
    roster: Roster
    securities: list[tuple[Cbbo, dict[str, dict[str, _Intent | _Order | bytes | int]]]]
    traders: list[str]
    pending: list[Match]
    administration_ids: dict[str, dict[str, None]]
    stamps: int
    matches: int
    fresh_until: int


class _Validator(Record):
    trading: Raw
    quotes: Raw
    public_trades: dict[str, int]
    off_market_trades: dict[str, tuple[int, int]]


class _Book(Record):
    trading: Raw
    own_sales: Raw
    quotes: dict[str, tuple[int, int, int, int]]
    trades: dict[str, int]


class _Resting(Record):
    terms: NewOrder
    broker: int
    leaves: int
    price: int
    stamp: int


class _Montage(Record):
    quotes: dict[str, Quote]


class _Quotes(Record):
    trading: Raw
    montages: dict[str, _Montage]
    heard_at: dict[str, int]


def is_known_to_first_release(result: Entry) -> bool:
    return result.__struct_config__.tag in _RESULT_TAGS


def carryover_of_first_release(saved_logics: bytes) -> Carryover:
    """Build a carryover from the logics' states as release 0.1.0 saved them.

    Each logic had read the same messages, and its results that had not landed become owed.
    """
    saved = msgspec.msgpack.decode(saved_logics, type=SavedLogics)
    carried = _of_matcher(msgspec.msgpack.decode(saved.states[batch.MATCHER], type=_Matcher))
    validator = msgspec.msgpack.decode(saved.states[batch.VALIDATOR], type=_Validator)
    carried.atx_trades = validator.public_trades
    carried.off_market_trades = validator.off_market_trades
    quotes = msgspec.msgpack.decode(saved.states[batch.QUOTES], type=_Quotes)
    carried.quotes = {symbol: montage.quotes for symbol, montage in quotes.montages.items()}
    carried.heard_at = quotes.heard_at
    if batch.BOOK in saved.states:
        _add_book(carried, saved.states[batch.BOOK])
    carried.dissemination = saved.states[batch.DISSEMINATION]
    for service, (_, entries) in saved.unlanded.items():
        for result in batch.entry_decoder().decode(entries):
            if isinstance(result, Routed | RoutedReplace):
                result = structs.replace(result, closes=carried.trading.closes)
            elif isinstance(result, Trade) and service == batch.BOOK:
                sales = carried.trading.listings[result.symbol].sales
                result = structs.replace(result, sales=sales, closes=carried.trading.closes)
            elif isinstance(result, LastSale | Cbbo):
                carried.at = max(carried.at, result.at)
            carried.owe(service, result)
    return carried


def _of_matcher(matcher: _Matcher) -> Carryover:
    carried = Carryover(
        trading=matcher.trading,
        roster=matcher.roster,
        users=dict.fromkeys(matcher.traders),
        administration_ids=matcher.administration_ids,
        pending={match.number: match for match in matcher.pending},
        fresh_until=matcher.fresh_until,
        stamps=matcher.stamps,
        matches=matcher.matches,
    )
    for cbbo, by_user in matcher.securities:
        carried.cbbos[cbbo.symbol] = cbbo
        carried.at = max(carried.at, cbbo.at)
        carried.ids[cbbo.symbol] = {
            user: {id: _meaning(found) for id, found in ids.items()}
            for user, ids in by_user.items()
        }
    for interest in carried.interests():
        carried.at = max(carried.at, interest.terms.at)
        if interest.ending and isinstance(request := interest.ending.request, Cancel):
            carried.unanswered[f"{request.user} {request.symbol} {request.id}"] = request
    return carried


def _meaning(found: _Intent | _Order | bytes | int) -> CarriedInterest | int:
    if isinstance(found, int):
        return found
    old = msgspec.msgpack.decode(found, type=_Order) if isinstance(found, bytes) else found
    new = CarriedInterest(old.terms, old.open, old.closes, pending=old.pending, filled=old.filled)
    if old.ending is not None:
        is_expiry, ending = old.ending.report == "expired", old.ending
        new.ending = Ending("expired" if is_expiry else "cancelled", ending.request, ending.reason)
        new.withdrawn, new.is_cancel_sent = ending.withdrawn, True
    if isinstance(old, _Intent):
        new.stamp = old.stamp
    else:
        new.routed, new.filled_in_book, new.replaces = old.routed, old.filled_in_book, old.replaces
        live = old.open + old.pending + old.routed + new.withdrawn
        new.ended, new.parts = old.terms.quantity - old.filled - live, int(old.routed > 0)
    return new


def _add_book(carried: Carryover, state: bytes) -> None:
    book, orders = msgspec.msgpack.decode(state, type=tuple[_Book, list[_Resting]])
    carried.book_trades = book.trades
    carried.book_quotes = {
        symbol: BookQuote(0, symbol, *top) for symbol, top in book.quotes.items()
    }
    for order in sorted(orders, key=lambda order: order.stamp):
        terms, closes = order.terms, carried.trading.closes
        routed = Routed(terms.at, terms, order.broker, order.leaves, "", 0, 0, closes)
        carried.book_orders[book_key(terms)] = routed
