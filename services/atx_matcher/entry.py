"""R3: intents and orders arrive."""

from atx.journal.outcomes import Accepted
from atx.journal.requests import NewIntent, NewOrder
from atx.journal.waiting import Ending
from atx_matcher.checks import check_conditional, check_entry, security_for
from atx_matcher.endings import end
from atx_matcher.fill_or_kill import fill_or_kill
from atx_matcher.firming_up import check_firm_up, firm_up
from atx_matcher.interest import LiveIntent, LiveOrder
from atx_matcher.matching import seek
from atx_matcher.pairing import look_for_pair
from atx_matcher.routing import route
from atx_matcher.security import Security
from atx_matcher.settling import settle_order
from atx_matcher.state import State
from atx_matcher.trader import Trader


def enter_intent(state: State, terms: NewIntent) -> None:
    security = security_for(state, terms)
    if security is None:
        return
    trader = state.traders[terms.user]
    if terms.jitney or terms.settlement != "regular":
        text = "an intent cannot be a jitney or have special settlement terms; send an order"
        state.reject(terms, "ineligible", text)
    elif refusal := (
        check_entry(state, security, trader, terms, terms.at)
        or (terms.firm_up and check_firm_up(state, security, terms))
        or (terms.conditional and check_conditional(state, security, terms))
    ):
        state.reject(terms, *refusal)
    else:
        state.results.append(Accepted(terms.at, terms, in_full=True))
        terms.user, terms.symbol = trader.name, security.symbol  # one copy of each will do
        state.stamps += 1
        trader.live_intents += 1
        if terms.conditional:
            trader.live_conditionals += 1
        intent = LiveIntent(terms, terms.quantity, state.trading.closes, state.stamps)
        activate(state, security, trader, intent, terms.at)


def activate(state: State, security: Security, trader: Trader, intent: LiveIntent, at: int) -> None:
    """An active intent seeks a match, and the rest of it rests."""
    terms = intent.terms
    ids = security.ids[terms.user]
    if not ids.live_count:
        trader.symbols.add(security.symbol)
    ids.keep(terms.id, intent)
    if terms.conditional or terms.firm_up:
        _activate_unseen(state, security, intent, at)
        return
    (fill_or_kill if terms.duration == "fok" else seek)(state, security, trader, intent, at)
    if intent.ending is not None:
        return
    if terms.duration == "ioc":
        end(state, security, intent, Ending("cancelled", reason="ioc"), at)
        return
    intent.check_shares()
    (security.buys if terms.side == "buy" else security.sells).rest(intent)
    if terms.duration != "day":
        state.watch_deadline(intent)
    if terms.meets_conditionals:
        _offer_to_pair(state, security, intent, at)


def _activate_unseen(state: State, security: Security, intent: LiveIntent, at: int) -> None:
    """R13: activate a conditional or a firm-up, which orders and ordinary intents never notice."""
    terms = intent.terms
    state.watch_deadline(intent)
    if terms.firm_up:
        firm_up(state, security, state.invitations.note_firm_up(terms), at)
        return
    _offer_to_pair(state, security, intent, at)
    if terms.duration in ("ioc", "fok"):
        end(state, security, intent, Ending("cancelled", reason=terms.duration), at)


def _offer_to_pair(state: State, security: Security, intent: LiveIntent, at: int) -> None:
    if side := security.pairing_side_of(intent):
        side.rest(intent)
        look_for_pair(state, security, intent, at)


def enter_order(state: State, terms: NewOrder) -> None:
    security = security_for(state, terms)
    if security is None:
        return
    trader = state.traders[terms.user]
    if refusal := check_entry(state, security, trader, terms, terms.at):
        state.reject(terms, *refusal)
        return
    state.results.append(Accepted(terms.at, terms, in_full=True))
    work_order(state, security, LiveOrder(terms, terms.quantity, state.trading.closes), terms.at)


def work_order(state: State, security: Security, order: LiveOrder, at: int) -> None:
    """Match the order against the CIB if it is allowed to, and route the rest to the Book."""
    terms = order.terms
    trader = state.traders[terms.user]
    if not trader.via_atx:
        reason = "not_designated"
    elif terms.jitney:
        reason = "jitney"
    elif terms.settlement != "regular":
        reason = "special_terms"
    else:
        reason = "unmatched" if seek(state, security, trader, order, at) else "not_trading"
    if order.ending is None:
        if order.open:
            route(state, order, reason, at)
        settle_order(state, security, order, at)
