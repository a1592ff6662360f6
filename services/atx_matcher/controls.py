"""What sessions, rules, listings, quotes and the roster do to the CIB."""

from collections import defaultdict

from atx.journal.controls import (
    Configure,
    CorporateAction,
    Delist,
    KillSwitch,
    ListSymbol,
    RosterControl,
    SetSession,
    SetSubscriber,
    TradingControl,
)
from atx.journal.market import Cbbo, Fresh, LastSale
from atx.journal.outcomes import Applied
from atx.journal.rulings import Inquiry
from atx.journal.waiting import Ending
from atx.rules.durations import deadline, ends_at_close, outlives_night
from atx.times import NEVER, date_of, end_of
from atx_matcher import invitations
from atx_matcher.book_orders import step
from atx_matcher.changes import use_administration_id
from atx_matcher.cib import STAMP, BookSide
from atx_matcher.endings import end
from atx_matcher.ids import UserIds
from atx_matcher.interest import LiveIntent, LiveOrder
from atx_matcher.security import FREE, Security, unpack
from atx_matcher.settling import refuse_held
from atx_matcher.state import State
from atx_matcher.trader import Trader


def pass_time(state: State, at: int) -> None:
    while state.due_at <= at:
        if state.trading.due_at == state.due_at:
            control(state, state.trading.next_planned)
            continue
        if state.lapses and state.lapses[0][0] == state.due_at:
            invitations.lapse_next(state, at)
            state.reschedule()
            continue
        due_at = state.due_at  # R10: `at` may be the time of somebody's intent
        for intent in state.deadlines.pop(due_at).values():
            end(state, state.securities[intent.terms.symbol], intent, Ending("expired"), due_at)
        state.reschedule()


def control(state: State, change: TradingControl) -> None:
    trading = state.trading
    session, epoch, threshold = trading.session, trading.epoch, trading.rules.volume_priority
    invitations.before_control(state, change)
    trading.apply(change)
    state.prices.clear()
    state.results.append(Applied(change.at, change))
    match change:
        case Configure():
            state.has_builtin_book = change.book == "builtin"
            state.fresh_until = min(state.fresh_until, change.at) if change.quote_timeout else NEVER
        case SetSession(state="closed"):
            _close(state, change.at)
        case SetSession() if session == "closed":
            _reopen(state, change)
        case Inquiry():
            state.inquiry = change
        case ListSymbol(symbol=symbol) if symbol not in state.securities:
            state.add_security(symbol)
        case Delist() | CorporateAction(is_ahead=False) if change.symbol in state.securities:
            security = state.securities[change.symbol]
            reason = "delisted" if isinstance(change, Delist) else "corporate_action"
            _cancel_everything(state, security, sorted(security.ids), reason, change.at)
            security.cbbo = Cbbo(change.at, change.symbol, epoch)
    if trading.epoch != epoch:
        for security in state.securities.values():
            security.cbbo = Cbbo(change.at, security.symbol, trading.epoch)
    if trading.rules.volume_priority != threshold:
        for security in state.securities.values():
            security.set_volume_priority(trading.rules.volume_priority)
    if state.is_pro_rata != (trading.rules.allocation == "pro_rata"):
        state.is_pro_rata = not state.is_pro_rata
        for security in state.securities.values():
            security.buys.forget_weights()
            security.sells.forget_weights()
    state.reschedule()


def administer(state: State, change: RosterControl) -> None:
    if change.by and not use_administration_id(state, change.by, change.id, change.at):
        return
    if isinstance(change, KillSwitch):
        invitations.before_kill(state, change)
    state.roster.apply(change)
    state.results.append(Applied(change.at, change))
    if isinstance(change, SetSubscriber):
        for user in change.users:
            if user not in state.traders:
                state.add_trader(user)

    concerned = state.traders_of(change.party)
    _refresh(state, concerned)
    if isinstance(change, KillSwitch | SetSubscriber):
        reason = "kill_switch" if isinstance(change, KillSwitch) else "user_removed"
        barred = [trader.name for trader in concerned if trader.is_barred]
        for security in state.securities_of(barred):
            _cancel_everything(state, security, barred, reason, change.at)


def quote(state: State, cbbo: Cbbo) -> None:
    if state.trading.is_current(cbbo):
        state.securities[cbbo.symbol].cbbo = cbbo


def fresh(state: State, entry: Fresh) -> None:
    if state.trading.settings.quote_timeout:
        state.fresh_until = entry.until


def last_sale(state: State, sale: LastSale) -> None:
    state.trading.record_sale(sale)
    state.results.append(Applied(sale.at, sale))


def _refresh(state: State, traders: list[Trader]) -> None:
    """R6: where a user's PAGs have changed, its subscriber's intents are ranked again."""
    moved: defaultdict[str, list[str]] = defaultdict(list)
    for trader in traders:
        ranks = trader.pag_ranks
        trader.refresh(state.roster)
        if trader.pag_ranks != ranks:
            moved[trader.subscriber].append(trader.name)
    for subscriber, users in moved.items():
        for security in state.securities_of(users):
            for side in security.sides():
                side.regroup(subscriber)


def _close(state: State, at: int) -> None:
    state.administration_ids.clear()
    state.invitations.close()
    dated: defaultdict[BookSide, list[LiveIntent]] = defaultdict(list)
    for due_at in state.deadlines.irange(maximum=end_of(date_of(at))):
        for intent in state.deadlines[due_at].values():
            if ends_at_close(intent.terms, at):
                dated[state.securities[intent.terms.symbol].side_of(intent)].append(intent)
    for security in state.securities.values():
        for ids in security.ids.values():
            ids.close()
        for side in security.sides():
            for intent in sorted(side.day_intents() + dated.get(side, []), key=STAMP):
                end(state, security, intent, Ending("expired"), at)


def _reopen(state: State, opening: SetSession) -> None:
    """At the opening, forget what has ended and resend the cancels that are unanswered.

    This waits for the opening so that an external Book has the night to report expired orders.
    """
    for security in state.securities.values():
        for _, ids in sorted(security.ids.items()):  # R10: their own order tells of intents
            waiting = _look_over_orders(state, ids, opening.at)
            ids.forget(FREE)
            for order in waiting:
                step(state, security, order, opening, opening.at)


def _look_over_orders(state: State, ids: UserIds, at: int) -> list[LiveOrder]:
    """Forget the orders an external Book cannot still hold; return those that await its answer."""
    waiting, still_waiting = {}, []
    for id, packed in ids.take_packed(at):
        order = unpack(packed)
        if order.ending or order.replaces or order.held:
            waiting[id] = order
        elif outlives_night(order.terms, at):
            ids.put_off(id, deadline(order.terms))
        else:
            ids.spend(id, FREE)
    for id in ids.in_order(waiting):
        if any(outlives_night(terms, at) for terms in waiting[id].possible_terms()):
            ids.put_off(id, 0)
            still_waiting.append(waiting[id])
        else:
            refuse_held(state, waiting[id], at)
            ids.spend(id, FREE)
    return still_waiting


def _cancel_everything(
    state: State, security: Security, users: list[str], reason: str, at: int
) -> None:
    for interest in security.live(users):
        end(state, security, interest, Ending("cancelled", reason=reason), at)
