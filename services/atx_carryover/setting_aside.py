"""Takes one entry that a service fails on out of a carryover, and tells whoever sent it."""

from atx.carryover import Carryover, Unread, decode_carryover, encode_carryover
from atx.errors import AtxError
from atx.journal import batch
from atx.journal.book import BookEnded, BookRefused, BookReport, Routed, RoutedCancel, RoutedReplace
from atx.journal.controls import Administration
from atx.journal.entry import Entry
from atx.journal.matches import Invalidated, Match, Validated
from atx.journal.outcomes import Trade
from atx.journal.requests import Rejected, Request
from atx.journal.stretches import NewStretch
from atx.logic import BadEntry
from atx.subjects import EXCHANGE
from atx_carryover.exchange_books import book_key
from atx_matcher import Matcher

REASON = "set_aside"
TEXT = "the venue failed on it, and the operator has set it aside; it had no effect"


def set_aside(carryover: Carryover, service: str, seq: int, index: int) -> None:
    """Remove an unread entry from the carryover, and queue any answer that its sender is due.

    Raises AtxError, with nothing changed, if the entry has been acted on or is a trade.
    """
    if service == batch.DISSEMINATION:
        raise _is_fact()
    for reader in dict.fromkeys([service, batch.MATCHER]):  # a control reaches the others by it
        unread = carryover.unread.get(reader, [])
        for place, waiting in enumerate(unread):
            if (waiting.seq, waiting.index) == (seq, index):
                entry = waiting.entry
                if reader == batch.VALIDATOR:
                    answers = [Unread(seq, index, e) for e in _for_exchange(carryover, entry)]
                    carryover.unread[batch.MATCHER] += answers
                    del unread[place]
                else:
                    answers = [Unread(seq, index, e) for e in _for_matcher(carryover, entry)]
                    if isinstance(entry, Validated):
                        _refuse_if_reported(carryover, waiting)
                    unread[place : place + 1] = answers
                return
    raise AtxError(
        f"entry {index} of message {seq} is not waiting for the {service}. If that has stopped "
        "all the same, `atx rebuild` starts it again from the recorded results"
    )


def _refuse_if_reported(carryover: Carryover, verdict: Unread) -> None:
    """Raise AtxError if the verdict's fills may have been reported already.

    A matcher relays fills before it stores them, so only its failure shows that it made none.
    """
    doubt = "that entry is a trade which may have been reported, so it cannot be set aside."
    owed = carryover.owed.get(batch.MATCHER, ())
    is_new_build = any(isinstance(one, NewStretch) and one.reason == "upgrade" for one in owed)
    if is_new_build and verdict.seq <= carryover.after:
        raise AtxError(f"{doubt} It is from before the upgrade, and needs a release that takes it")
    try:
        Matcher.open_stretch(0, decode_carryover(encode_carryover(carryover)))
    except BadEntry as failure:
        if (failure.seq, failure.index) == (verdict.seq, verdict.index):
            return
    raise AtxError(f"{doubt} Check it against the alarm, and if that names it, run `atx rebuild`")


def _for_matcher(carryover: Carryover, entry: Entry) -> list[Entry]:
    """What the matcher reads in the entry's place."""
    match entry:
        case Request():
            return [Rejected(entry.at, entry.user, entry.id, entry.symbol or None, REASON, TEXT)]
        case Administration() if entry.by:
            return [Rejected(entry.at, entry.by, entry.id, None, REASON, TEXT)]
        case BookReport() if entry.report_id:
            return [Rejected(entry.at, EXCHANGE, entry.report_id, entry.symbol, REASON, TEXT)]
        case Validated() if not carryover.told:
            return [Invalidated(entry.at, entry.number, REASON)]
        case BookReport() | Trade() | Validated() | Invalidated():
            raise _is_fact()
    return []


def _for_exchange(carryover: Carryover, entry: Entry) -> list[Entry]:
    """What the matcher is told in place of the Exchange's answer."""
    match entry:
        case Match():
            return [Invalidated(entry.at, entry.number, REASON)]
        case Routed(order=terms):
            about = (entry.at, terms.user, terms.id, terms.symbol, "")
            return [BookEnded(*about, False, entry.quantity, REASON)]
        case RoutedReplace(order=terms):
            about = (entry.at, terms.user, terms.id, terms.symbol, "")
            return [BookRefused(*about, entry.request_id, REASON, TEXT)]
        case RoutedCancel():  # its user wants it gone, so it is taken out of the Book here
            ended = BookEnded(entry.at, entry.user, entry.id, entry.symbol, "", False, 0)
            order = carryover.book_orders.pop(book_key(ended), None)
            return [] if order is None else [ended]
    return []


def _is_fact() -> AtxError:
    return AtxError(
        "that entry records what has already happened, so it cannot be set aside. Try "
        "`atx rebuild`; if the service fails on it again, it needs a release with the fault mended"
    )
