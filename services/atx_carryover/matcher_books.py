"""Follows the matcher: each result moves the carryover on, and uses up the input it answers."""

from atx.carryover import REQUEST, Carryover, Unread
from atx.journal.batch import Batch
from atx.journal.book import BookEnded, BookReport, Routed, RoutedCancel, RoutedReplace
from atx.journal.controls import (
    Administration,
    CorporateAction,
    Delist,
    KillSwitch,
    ListSymbol,
    Outage,
    RosterControl,
    SetSession,
    SetSubscriber,
    Tick,
    TradingControl,
)
from atx.journal.entry import Entry
from atx.journal.invitations import InvitationEnded, InvitationExcused, Paired
from atx.journal.market import Cbbo, Fresh, LastSale
from atx.journal.matches import Invalidated, Match, Validated
from atx.journal.outcomes import (
    Accepted,
    Applied,
    Cancelled,
    Expired,
    Filled,
    MatchRejected,
    OffMarketTrade,
    Replaced,
    Ruled,
    Taken,
    Trade,
)
from atx.journal.requests import CancelAll, LifelineLost, NewIntent, Rejected
from atx.journal.rulings import Inquiry
from atx.journal.waiting import BookReportTaken, Ending, Waiting, fingerprint
from atx.subjects import EXCHANGE
from atx.terms import subscriber_of
from atx_carryover.answers import answers, is_always_answered
from atx_carryover.interests import Interests, routed_after
from atx_carryover.unread import UnreadQueue


class MatcherBooks:
    def __init__(self, shard: int, carryover: Carryover, unread: UnreadQueue) -> None:
        self._shard, self._carried, self._unread = shard, carryover, unread
        self._interests = Interests(carryover)
        self._logic = 0

    def receive(self, unread: Unread) -> None:
        """Queue an input. An idle matcher leaves no mark, so a run of ticks keeps only its last."""
        if type(unread.entry) is Tick and self._unread and type(self._unread[-1].entry) is Tick:
            self._unread.pop()
        self._unread.append(unread)

    def follow(self, read: Batch, results: list[Entry]) -> None:
        self._logic = read.logic
        for result in results:
            self._carried.at = max(self._carried.at, result.at)
            self._note(result)
        for unread in self._unread.done_by(read.mark, self._carried):
            self._use_up(unread.entry, answer=None)
        if not read.mark.offset and read.mark.through >= self._carried.after:
            self._carried.active = self._carried.unannounced_sale = None

    def _note(self, result: Entry) -> None:
        interests, carried = self._interests, self._carried
        match result:
            case Accepted():
                self._pair(result)
                interests.accepted(result)
                if isinstance(result.terms, NewIntent) and result.terms.firm_up:
                    carried.invitations.note_firm_up(result.terms)
                    carried.active = None  # it seeks nothing in the CIB
            case Paired():
                interests.paired(result)
            case InvitationEnded():
                carried.invitations.note_end(result)
            case InvitationExcused():
                carried.invitations.note_excuse(result)
            case Routed():
                interests.routed(result)
                carried.tickets = max(carried.tickets, result.ticket)
            case Match():
                interests.matched(result)
                carried.tickets = max(carried.tickets, result.ticket)
            case Filled() | MatchRejected() if result.match:
                self._pair(result, is_complete=False)
                carried.told.append(result)
                if len(carried.told) == 2 and isinstance(result, MatchRejected):
                    self._judged()
            case Trade() | OffMarketTrade() if carried.told:
                self._judged()
            case Filled():
                self._pair(result)
                interests.filled(result)
            case Taken(request=request):
                self._pair(result)
                if isinstance(request, CancelAll):
                    self._cancel_all(request)
                else:
                    interests.taken(request)
            case LifelineLost():
                self._pair(result)
                interests.lifeline_lost(result)
            case Cancelled() | Expired() | Waiting():
                self._ended(result)
            case Replaced():
                self._pair(result)
                interests.replaced(result)
            case Rejected():
                if (entry := self._pair(result)) is None or isinstance(entry, BookReport):
                    interests.refused(result)
            case RoutedCancel():
                interests.cancel_sent(result)
            case RoutedReplace():
                interests.replace_sent(result)
                carried.tickets = max(carried.tickets, result.ticket)
            case Applied():
                self._pair(result)
                self._applied(result.change)
            case Ruled():
                self._pair(result)
                carried.trading.apply(result.ruling)
                interests.ruled(result)
            case Trade() | BookReportTaken():
                self._pair(result)
            case _:
                carried.tickets = max(carried.tickets, getattr(result, "ticket", 0))

    def _pair(self, result: Entry, is_complete: bool = True) -> Entry | None:
        """Use up the input that the result answers, if any, and the silent ones before it."""
        for place, unread in enumerate(self._unread):
            if answers(result, unread.entry):
                for _ in range(place):
                    self._use_up(self._unread.popleft().entry, answer=None)
                if is_complete:
                    self._use_up(self._unread.popleft().entry, result)
                return unread.entry
            if is_always_answered(unread.entry, self._shard):
                break
        return None

    def _use_up(self, entry: Entry, answer: Entry | None) -> None:
        """Note what the input did that no result states."""
        carried = self._carried
        carried.at, carried.active = max(carried.at, entry.at), None
        match entry:
            case Cbbo():
                carried.cbbos[entry.symbol] = entry
            case Fresh():
                carried.fresh_until = entry.until
            case LastSale():
                carried.trading.record_sale(entry)
            case Trade(sales=-1, sets_last_sale=True):  # release 0.1.0 sent its `LastSale` apart
                carried.trading.listings[entry.symbol].last_trade = entry.trade_id
            case Validated() | Trade() if carried.trading.record_trade(entry):
                sale = LastSale(
                    entry.at, entry.symbol, entry.price, entry.closes, actions=entry.actions
                )
                carried.unannounced_sale = sale
            case CancelAll() if answer is None and self._shard:
                self._cancel_all(entry)
            case BookReport() if not (isinstance(answer, Rejected) and answer.user == EXCHANGE):
                self._book_report(entry, is_answered=answer is not None)

    def _judged(self) -> None:
        """Apply a verdict's results to both sides. They count only once all are recorded."""
        told, self._carried.told = self._carried.told, []
        del self._carried.pending[told[0].match]
        for result in told:
            if isinstance(result, Filled):
                self._interests.filled(result)
            else:
                self._interests.match_rejected(result)
        if self._unread and isinstance(self._unread[0].entry, Validated | Invalidated):
            self._use_up(self._unread.popleft().entry, told[0])

    def _ended(self, result: Cancelled | Expired | Waiting) -> None:
        interest = self._interests.of(result)
        if routed_after(interest, result) < interest.routed:  # which only the Book brings about
            self._pair(result)
        if isinstance(result, Waiting):
            self._interests.waiting(result)
        else:
            self._interests.gone(result)

    def _book_report(self, report: BookReport, is_answered: bool) -> None:
        if isinstance(report, BookEnded) and not is_answered:
            self._interests.released_in_silence(report)
        if report.report_id:
            self._interests.use_id(report.symbol, EXCHANGE, report.report_id, REQUEST)
            if order := self._carried.find(report.symbol, report.user, report.id):
                order.fingerprints += fingerprint(report)

    def _cancel_all(self, request: CancelAll) -> None:
        if request.symbol:
            self._interests.use_id(request.symbol, request.user, request.id, REQUEST)
        else:
            used = self._carried.administration_ids.setdefault(request.user, {})
            if request.id in used:
                return
            used[request.id] = None
        self._interests.cancel_all(request)

    def _applied(self, change: TradingControl | RosterControl | LastSale) -> None:
        carried = self._carried
        if isinstance(change, LastSale):
            listing = carried.trading.listings[change.symbol]
            if change.actions >= listing.actions:
                listing.last_sale = change.price
            carried.unannounced_sale = None
        elif isinstance(change, Administration):
            self._administered(change)
        else:
            self._controlled(change)

    def _administered(self, change: RosterControl) -> None:
        carried, roster = self._carried, self._carried.roster
        roster.apply(change)
        if change.by:
            carried.administration_ids.setdefault(change.by, {})[change.id] = None
        if isinstance(change, SetSubscriber):
            carried.users |= dict.fromkeys(change.users)
        if isinstance(change, KillSwitch | SetSubscriber):
            barred = [
                user
                for user in carried.users
                if change.party in ("", subscriber_of(user), user) and roster.is_barred(user)
            ]
            reason = "kill_switch" if isinstance(change, KillSwitch) else "user_removed"
            for interest in self._interests.live(barred):
                self._interests.end(interest, Ending("cancelled", reason=reason))

    def _controlled(self, change: TradingControl) -> None:
        carried, trading = self._carried, self._carried.trading
        was_closed, epoch = trading.session == "closed", trading.epoch
        trading.apply(change)
        if trading.epoch != epoch:
            carried.cleared_at = change.at
        match change:
            case SetSession(state="closed"):
                carried.closed_at = change.at
                self._interests.close(change.at)
            case SetSession() if was_closed:
                self._interests.reopen(change.at)
            case ListSymbol() if change.previous_close and self._logic == 1:
                trading.listings[change.symbol].sales -= 1  # its verdicts did not count listings
            case Outage():  # the first entry with the new time, once that is set back
                carried.at = change.at
            case Inquiry():
                carried.inquiry = change
            case CorporateAction(is_ahead=False):
                for interest in self._interests.live(None, change.symbol):
                    self._interests.end(interest, Ending("cancelled", reason="corporate_action"))
            case Delist():
                carried.quotes.pop(change.symbol, None)
                for interest in self._interests.live(None, change.symbol):
                    self._interests.end(interest, Ending("cancelled", reason="delisted"))
