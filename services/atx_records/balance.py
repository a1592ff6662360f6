"""Accounts for every share from the matcher's entries alone, with none of the matcher's code."""

from msgspec import Struct

from atx.carryover import Carryover
from atx.journal import outcomes
from atx.journal.batch import JournalError
from atx.journal.book import RoutedReplace
from atx.journal.controls import SetSession
from atx.journal.entry import Entry, Record
from atx.journal.matches import Match
from atx.journal.requests import NewOrder, Terms
from atx.terms import ATX


class Account(Record):
    total: int
    is_day_order: bool
    filled: int = 0
    ended: int = 0
    is_conditional: bool = False


class Balance(Struct):
    accounts: dict[str, Account] = {}
    unanswered: dict[int, list[tuple[str, int, int]]] = {}
    """For each match, the sides that are yet to be told of its quantity and price."""
    unprinted: dict[str, int] = {}
    """For each trade, the shares filled on both sides together."""
    is_closed: bool = True

    @classmethod
    def of(cls, carryover: Carryover) -> "Balance":
        """Build the balance for a stretch whose intents and orders differ from the last one's."""
        self = cls(is_closed=carryover.trading.session == "closed")
        for live in carryover.interests():
            possible = (live.terms, *(sent.order for sent in live.replaces))
            is_day_order = all(map(_is_day_order, possible))
            account = Account(live.terms.quantity, is_day_order, live.filled, live.ended)
            account.is_conditional = live.terms.conditional
            self.accounts[_key(live.terms)] = account
        for match in carryover.pending.values():
            self.note(match, book_is_external=False)
        for told in carryover.told:
            self.note(told, carryover.trading.settings.book == "external")
        return self

    def note(self, entry: Entry, book_is_external: bool) -> None:
        match entry:
            case outcomes.Accepted(terms=terms):
                known = _key(terms) in self.accounts and not book_is_external
                _check(not known, "it was accepted while its id was live", entry)
                self.accounts[_key(terms)] = Account(
                    terms.quantity, _is_day_order(terms), is_conditional=terms.conditional
                )
            case outcomes.Replaced(terms=terms):
                account = self._account(terms, entry)
                account.total, account.ended = terms.quantity, 0
                account.is_day_order &= _is_day_order(terms)
            case RoutedReplace(order=terms):
                self._account(terms, entry).is_day_order &= _is_day_order(terms)
            case Match():
                sides = ((entry.buyer, entry.buy_id), (entry.seller, entry.sell_id))
                self.unanswered[entry.number] = [
                    (f"{user} {entry.symbol} {id}", entry.quantity, entry.price)
                    for user, id in sides
                ]
            case outcomes.Progress():
                self._progress(entry, book_is_external)
            case outcomes.Ruled():
                self._ruled(entry)
            case outcomes.Trade() | outcomes.OffMarketTrade():
                shares = self.unprinted.pop(entry.trade_id, 0)
                _check(shares == 2 * entry.quantity, "its two sides were not filled alike", entry)
            case outcomes.Applied(change=SetSession(state=state)):
                if self.is_closed and state != "closed" and book_is_external:
                    self.accounts = {
                        k: a
                        for k, a in self.accounts.items()
                        if not a.is_day_order or self._is_pending(k)
                    }
                self.is_closed = state == "closed"

    def _ruled(self, entry: outcomes.Ruled) -> None:
        shares = entry.ruling.shares_undone
        for side in entry.sides:
            _check(shares >= 0 and side.filled >= side.quantity, "it undoes too much", entry)
            if side.leaves:
                account = self._account(side, entry)
                account.total, account.filled = account.total - shares, account.filled - shares
                is_right = side.filled == account.filled
                has_not_risen = side.leaves <= account.total - account.filled - account.ended
                _check(is_right and has_not_risen, f"it does not add up to {account}", entry)

    def _is_pending(self, key: str) -> bool:
        return any(side[0] == key for sides in self.unanswered.values() for side in sides)

    def _progress(self, entry: outcomes.Progress, book_is_external: bool) -> None:
        account = self._account(entry, entry)
        if isinstance(entry, outcomes.Filled | outcomes.MatchRejected) and entry.match:
            sides, side = (
                self.unanswered.get(entry.match, []),
                (_key(entry), entry.quantity, entry.price),
            )
            _check(side in sides, "no match awaited this answer", entry)
            sides.remove(side)
            if not sides:
                del self.unanswered[entry.match]
        if isinstance(entry, outcomes.Filled):
            _check(not account.is_conditional, "a conditional has traded", entry)
            account.filled += entry.quantity
            if entry.venue == ATX or not book_is_external:
                self.unprinted[entry.trade_id] = (
                    self.unprinted.get(entry.trade_id, 0) + entry.quantity
                )
        is_end = isinstance(entry, outcomes.Cancelled | outcomes.Expired)
        account.ended += entry.quantity * is_end
        # Shares that a cancel has withdrawn are in no report until the pending matches are judged.
        withdrawn = account.total - account.filled - account.ended - entry.leaves
        adds_up = entry.filled == account.filled and (withdrawn == 0 if is_end else withdrawn >= 0)
        _check(adds_up, f"it does not add up to {account}", entry)
        if account.filled + account.ended == account.total:
            del self.accounts[_key(entry)]

    def _account(self, about: Terms | outcomes.Progress, entry: Entry) -> Account:
        _check(_key(about) in self.accounts, "it follows a final report, or no acceptance", entry)
        return self.accounts[_key(about)]


def _key(about: Terms | outcomes.Progress) -> str:
    return f"{about.user} {about.symbol} {about.id}"


def _is_day_order(terms: Terms) -> bool:
    return isinstance(terms, NewOrder) and terms.duration in ("day", "ioc")


def _check(holds: bool, fault: str, entry: Entry) -> None:
    if not holds:
        raise JournalError(f"the shares do not balance: {fault}:\n  {entry}")
