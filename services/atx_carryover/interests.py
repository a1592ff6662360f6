"""Keeps account of intents, orders and used ids from their results, and decides nothing."""

from collections.abc import Iterable

from msgspec import structs

from atx.carryover import ENDED, FREE, REQUEST, CarriedInterest, Carryover
from atx.journal.book import BookEnded, Routed, RoutedCancel, RoutedReplace
from atx.journal.invitations import Paired
from atx.journal.matches import Match
from atx.journal.outcomes import (
    Accepted,
    Cancelled,
    Expired,
    Filled,
    MatchRejected,
    Progress,
    Replaced,
    Ruled,
)
from atx.journal.requests import (
    Cancel,
    CancelAll,
    LifelineLost,
    NewIntent,
    Rejected,
    Replace,
    Request,
    Terms,
    with_more,
)
from atx.journal.waiting import Ending, Waiting
from atx.rules.durations import ends_at_close, ends_with_lifeline, outlives_night

About = Terms | Progress | Waiting | RoutedCancel


class Interests:
    def __init__(self, carryover: Carryover) -> None:
        self._carried = carryover

    def of(self, about: About) -> CarriedInterest:
        """Return the live intent or order that `about` names, or raise KeyError."""
        if (found := self._carried.find(about.symbol, about.user, about.id)) is None:
            raise KeyError("no such intent or order is live")
        return found

    def live(self, users: Iterable[str] | None, symbol: str = "") -> list[CarriedInterest]:
        """Return the live intents and orders of `users` (None for all) in `symbol` ("" for all)."""
        by_symbol = self._carried.ids
        return [
            found
            for by_user in ([by_symbol.get(symbol, {})] if symbol else by_symbol.values())
            for user in (by_user if users is None else users)
            for found in by_user.get(user, {}).values()
            if isinstance(found, CarriedInterest)
        ]

    def use_id(self, symbol: str, user: str, id: str, meaning: CarriedInterest | int) -> None:
        self._carried.ids.setdefault(symbol, {}).setdefault(user, {})[id] = meaning

    def accepted(self, result: Accepted) -> None:
        terms = result.terms
        interest = CarriedInterest(terms, terms.quantity, self._carried.trading.closes)
        self.use_id(terms.symbol, terms.user, terms.id, interest)
        self._activate(interest)

    def taken(self, request: Cancel | Replace) -> None:
        self.use_id(request.symbol, request.user, request.id, REQUEST)
        self._carried.unanswered[_key(request)] = request
        if isinstance(request, Cancel) and (target := self._target(request)):
            self.end(target, Ending("cancelled", request))

    def end(self, interest: CarriedInterest, ending: Ending) -> None:
        """Note that an intent or order is ending, and withdraw its open shares.

        This is done at the cause, since release 0.1.0 recorded no ending before its report.
        """
        if interest.ending is None:
            interest.ending = ending
            interest.withdrawn, interest.open = interest.withdrawn + interest.open, 0
        elif interest.routed and ending != interest.ending:
            is_venues = interest.next_ending and not interest.next_ending.request
            interest.next_ending = interest.next_ending if is_venues else ending

    def cancel_all(self, request: CancelAll) -> None:
        firm = self._carried.roster.subscribers[request.user.partition(".")[0]]
        for interest in self.live([request.owner] if request.owner else firm.users, request.symbol):
            self.end(interest, Ending("cancelled", request))

    def lifeline_lost(self, lost: LifelineLost) -> None:
        for interest in self.live([lost.user]):
            possible = (interest.terms, *(replace.order for replace in interest.replaces))
            if any(ends_with_lifeline(terms, lost) for terms in possible):
                self.end(interest, Ending("cancelled", reason="disconnected"))

    def paired(self, pair: Paired) -> None:
        self._carried.active = None  # it has done all its seeking
        for invitation in self._carried.invitations.note_pair(pair):
            self.end(self.of(invitation.conditional), Ending("cancelled", reason="invited"))

    def matched(self, match: Match) -> None:
        carried = self._carried
        carried.pending[match.number], carried.matches = match, match.number
        for user, id in ((match.buyer, match.buy_id), (match.seller, match.sell_id)):
            if (side := carried.find(match.symbol, user, id)) is None:
                raise KeyError("a side of the match is not live")
            side.open -= match.quantity
            side.pending += match.quantity

    def filled(self, fill: Filled) -> None:
        interest = self.of(fill)
        interest.filled += fill.quantity
        if fill.match:
            interest.pending -= fill.quantity
        else:
            interest.routed -= fill.quantity
            interest.filled_in_book += fill.quantity
        if interest.filled + interest.ended == interest.terms.quantity:
            self._retire(interest, fill.at)

    def ruled(self, result: Ruled) -> None:
        self._carried.inquiry, shares = None, result.ruling.shares_undone
        for interest in (self.of(side) for side in result.sides if side.leaves):
            interest.terms = with_more(interest.terms, -shares)
            interest.filled, interest.undone = interest.filled - shares, interest.undone + shares

    def match_rejected(self, result: MatchRejected) -> None:
        interest = self.of(result)
        interest.pending -= result.quantity
        if interest.ending is None:
            interest.open += result.quantity
        else:
            interest.withdrawn += result.quantity

    def routed(self, result: Routed) -> None:
        order = self.of(result.order)
        order.open, order.routed, order.parts = 0, order.routed + result.quantity, order.parts + 1

    def cancel_sent(self, result: RoutedCancel) -> None:
        self.of(result).is_cancel_sent = True

    def replace_sent(self, result: RoutedReplace) -> None:
        order = self.of(result.order)
        order.replaces += (result,)
        order.held = tuple(held for held in order.held if held.id != result.request_id)

    def replaced(self, result: Replaced) -> None:
        terms, interest = result.terms, self.of(result.terms)
        self._carried.unanswered.pop(f"{terms.user} {terms.symbol} {result.request_id}", None)
        if isinstance(terms, NewIntent):
            if terms.duration == "gtc" and not terms.gtc_from:  # release 0.1.0 did not record it
                was_gtc = interest.terms.duration == "gtc"
                since = interest.terms.gtc_from if was_gtc else result.at
                terms = structs.replace(terms, gtc_from=since)
            interest.terms, interest.open = terms, result.leaves - interest.pending
            self._activate(interest)
            return
        interest.terms, interest.routed = terms, result.leaves - interest.pending
        unreported = interest.withdrawn + interest.released
        interest.ended = terms.quantity - result.filled - result.leaves - unreported
        _drop_replace(interest, result.request_id)

    def refused(self, result: Rejected) -> None:
        """Undo a cancel or a replace that had been taken, and has failed after all."""
        request = self._carried.unanswered.pop(_key(result), None)
        if request is None or (order := self._target(request)) is None:
            return
        if isinstance(request, Replace):
            _drop_replace(order, request.id)
        elif order.ending is not None and order.ending.request == request:
            order.open, order.withdrawn, order.is_cancel_sent = order.withdrawn, 0, False
            order.ending, next_ending, order.next_ending = None, order.next_ending, None
            if next_ending is not None:
                self.end(order, next_ending)

    def gone(self, result: Cancelled | Expired) -> None:
        interest = self.of(result)
        if result.leaves:
            interest.ended += result.quantity
            interest.routed = result.leaves - interest.pending - interest.open
            interest.withdrawn, interest.released, interest.book_ending = 0, 0, None
            return
        if interest.ending is not None and isinstance(interest.ending.request, Cancel):
            self._carried.unanswered.pop(_key(interest.ending.request), None)
        self._retire(interest, result.at)

    def waiting(self, result: Waiting) -> None:
        interest = self.of(result)
        interest.routed = routed_after(interest, result)
        interest.ending, interest.next_ending = result.ending, result.next_ending
        interest.withdrawn, interest.released = result.withdrawn, result.released
        interest.book_ending = result.book_ending
        interest.replaces, interest.held = result.replaces, result.held
        interest.is_cancel_sent &= result.ending is not None
        interest.open = 0

    def released_in_silence(self, report: BookEnded) -> None:
        """Note that the Book gave up an ending order. Release 0.1.0 recorded no result for that."""
        order = self._carried.find(report.symbol, report.user, report.id)
        if order is not None and order.ending is not None:
            quantity = min(order.routed, report.quantity or order.routed)
            order.routed, order.released = order.routed - quantity, order.released + quantity

    def close(self, at: int) -> None:
        self._carried.administration_ids.clear()
        self._carried.invitations.close()
        for by_user in self._carried.ids.values():
            for user, ids in by_user.items():
                by_user[user] = {
                    id: FREE if found == ENDED else found
                    for id, found in ids.items()
                    if found not in (REQUEST, FREE)
                }
        for interest in self.live(None):
            if isinstance(interest.terms, NewIntent) and ends_at_close(interest.terms, at):
                self.end(interest, Ending("expired"))

    def reopen(self, at: int) -> None:
        """Start a new session: forget ended ids, and orders that an external Book cannot hold."""
        carried = self._carried

        def is_forgotten(found: CarriedInterest | int) -> bool:
            if isinstance(found, int):
                return found == FREE
            if carried.trading.settings.book == "builtin" or found.pending or not found.routed:
                return False
            possible = (found.terms, *(replace.order for replace in found.replaces))
            return not any(outlives_night(terms, at) for terms in possible)

        for by_user in carried.ids.values():
            for user, ids in by_user.items():
                by_user[user] = {id: found for id, found in ids.items() if not is_forgotten(found)}
        carried.unanswered = {k: r for k, r in carried.unanswered.items() if self._target(r)}

    def _activate(self, interest: CarriedInterest) -> None:
        terms, carried = interest.terms, self._carried
        carried.active = terms.symbol, terms.user, terms.id
        carried.matches_before_active = carried.matches
        if isinstance(terms, NewIntent):
            interest.stamp = carried.stamps = carried.stamps + 1

    def _retire(self, interest: CarriedInterest, at: int) -> None:
        terms, is_todays = interest.terms, interest.closes == self._carried.trading.closes
        self.use_id(terms.symbol, terms.user, terms.id, ENDED if is_todays else FREE)
        if (inquiry := self._carried.inquiry) is not None:
            self._carried.inquiry = inquiry.noting_end(terms, interest.filled, at)

    def _target(self, request: Cancel | Replace) -> CarriedInterest | None:
        owner = request.owner if isinstance(request, Cancel) else request.user
        return self._carried.find(request.symbol, owner, request.target)


def routed_after(interest: CarriedInterest, result: Cancelled | Expired | Waiting) -> int:
    """Return how many of an order's shares the Book still holds after this result."""
    if not isinstance(result, Waiting):
        return result.leaves - interest.pending
    elsewhere = interest.filled + interest.pending + interest.ended
    return interest.terms.quantity - elsewhere - result.withdrawn - result.released


def _drop_replace(order: CarriedInterest, request_id: str) -> None:
    order.replaces = tuple(sent for sent in order.replaces if sent.request_id != request_id)
    order.held = tuple(held for held in order.held if held.id != request_id)


def _key(request: Request | Rejected) -> str:
    return f"{request.user} {request.symbol} {request.id}"
