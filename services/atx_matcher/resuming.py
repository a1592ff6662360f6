"""The matcher takes up a carryover, and finishes what the last stretch left half done."""

from typing import cast

from atx.carryover import CarriedInterest, Carryover
from atx.journal import batch
from atx.journal.book import AwaitingEffects
from atx.journal.entry import Entry
from atx.journal.invitations import Interrupted
from atx.journal.outcomes import Applied, Filled, MatchRejected, restates_a_trade
from atx.journal.requests import Cancel, NewIntent, NewOrder, Replace
from atx.journal.stretches import NewStretch
from atx.journal.waiting import Ending
from atx.rules.trades import sets_last_sale
from atx_matcher.book_orders import step
from atx_matcher.changes import replace_intent
from atx_matcher.endings import end
from atx_matcher.entry import work_order
from atx_matcher.fill_or_kill import fill_or_kill
from atx_matcher.firming_up import firm_up
from atx_matcher.interest import Interest, LiveIntent, LiveOrder
from atx_matcher.invitations import interrupted
from atx_matcher.matching import reconsider, seek
from atx_matcher.pairing import look_for_pair
from atx_matcher.replacing import new_terms
from atx_matcher.routing import route, route_cancel
from atx_matcher.security import Security
from atx_matcher.settling import settle
from atx_matcher.state import State
from atx_matcher.trial import Trial


def interest_of(carried: CarriedInterest) -> Interest:
    kind = LiveIntent if isinstance(carried.terms, NewIntent) else LiveOrder
    return kind(**{name: getattr(carried, name) for name in kind.__struct_fields__})


def finish(state: State, carryover: Carryover) -> None:
    at, interests = carryover.at, carryover.interests()
    _put_in_flight(state, carryover, interests)
    _finish_verdict(state, carryover)
    if state.is_pro_rata:
        _finish_allocation(state, carryover)
    for carried in interests:
        terms = carried.terms
        security = state.securities[terms.symbol]
        if not isinstance(interest := security.find(terms.user, terms.id), int):
            is_active = carryover.active == (terms.symbol, terms.user, terms.id)
            if isinstance(interest, LiveIntent):
                _finish_intent(state, security, interest, is_active, at)
            else:
                if interest.ending and interest.routed and not carried.is_cancel_sent:
                    route_cancel(state, interest, at)
                _finish_order(state, security, interest, is_active, at)
    _finish_invitations(state, at)
    for request in carryover.unanswered.values():
        _finish_request(state, request, at)


def with_fills_first(results: list[Entry]) -> list[Entry]:
    """Put the notices of new stretches behind the fills that the last one may have relayed.

    Those have their places in the audit trail already. After a loss, nothing keeps its place.
    """
    notices = [result for result in results if isinstance(result, NewStretch)]
    if any(notice.reason == "loss" for notice in notices):
        return results
    rest, place = [result for result in results if not isinstance(result, NewStretch)], 0
    for count, result in enumerate(rest, 1):
        if restates_a_trade(result):
            place = count
        elif isinstance(result, Applied):  # it was not stored, so nothing behind it was relayed
            break
    return [*rest[:place], *notices, *rest[place:]]


def _put_in_flight(state: State, carryover: Carryover, interests: list[CarriedInterest]) -> None:
    """R5: put routed orders and pending matches in flight, as their effects may be yet to come."""
    symbols = dict.fromkeys(match.symbol for match in state.pending.values())
    for match in state.pending.values():
        security, match.ticket = state.securities[match.symbol], 0
        if sets_last_sale(match, security.listing.board_lot):
            match.ticket = state.tickets = state.tickets + 1
            security.in_flight.add_match(match.ticket, match.price)
    if not state.has_builtin_book:
        return
    state.tickets += 1
    for order in interests:
        if order.routed and order.terms.settlement == "regular":
            symbols[order.terms.symbol] = None
            for terms in (cast(NewOrder, order.terms), *(sent.order for sent in order.replaces)):
                state.securities[terms.symbol].in_flight.add_order(state.tickets, terms)
    state.results += [AwaitingEffects(carryover.at, symbol, state.tickets) for symbol in symbols]


def _finish_verdict(state: State, carryover: Carryover) -> None:
    """Finish a verdict that was cut off, without telling again a side that was already told."""
    if carryover.told:
        verdict = carryover.unread[batch.MATCHER].pop(0)
        told = {(side.match, side.user, side.id) for side in carryover.told}
        state.results = [
            result
            for result in state.apply([verdict.entry], verdict.seq, verdict.index)
            if not isinstance(result, Filled | MatchRejected)
            or (result.match, result.user, result.id) not in told
        ]


def _finish_allocation(state: State, carryover: Carryover) -> None:
    """R14: finish an allocation that was cut off. Sharing only the rest would serve some twice.

    So the whole is tried out again, and if that begins with the recorded matches, it is completed.
    """
    made = [m for m in state.pending.values() if m.number > carryover.matches_before_active]
    if carryover.active is None or not made:
        return
    symbol, user, id = carryover.active
    security, at = state.securities[symbol], carryover.at
    incoming = security.find(user, id)
    if isinstance(incoming, int) or not incoming.open:
        return
    shares = []
    for match in made:
        name = (
            (match.buyer, match.buy_id) if match.buyer_is_passive else (match.seller, match.sell_id)
        )
        shares.append((cast(LiveIntent, security.find(*name)), match.quantity))

    def move_shares(sign: int) -> None:
        for passive, share in shares:
            incoming.open += sign * share
            passive.open += sign * share
            reconsider(state, security, passive)

    move_shares(+1)
    trial = Trial(state, security, state.traders[user], incoming, at)
    move_shares(-1)
    if [match[:2] for match in trial.matches[: len(shares)]] == shares:
        del trial.matches[: len(shares)]
        trial.carry_out(state, security, at)


def _finish_intent(
    state: State, security: Security, intent: LiveIntent, is_active: bool, at: int
) -> None:
    if intent.ending is not None:
        settle(state, security, intent, at)
        return
    terms = intent.terms
    if terms.firm_up:  # its duration does not cut its wait short
        return
    if terms.conditional:
        if state.invitations.score(terms.user, terms.symbol).is_suspended:
            end(state, security, intent, Ending("cancelled", reason="suspended"), at)
    elif is_active and terms.duration == "fok":
        fill_or_kill(state, security, state.traders[intent.terms.user], intent, at)
    elif is_active:
        seek(state, security, state.traders[intent.terms.user], intent, at)
        reconsider(state, security, intent)  # it was indexed with its whole quantity
    if is_active and (terms.conditional or terms.meets_conditionals):
        look_for_pair(state, security, intent, at)
    if terms.duration in ("ioc", "fok"):
        end(state, security, intent, Ending("cancelled", reason=terms.duration), at)


def _finish_invitations(state: State, at: int) -> None:
    """Finish the firm-ups that were cut off, and excuse the invitations that are still open.

    They are excused because the shard stood still while the stretch was opened.
    """
    for invitation in list(state.invitations.by_key.values()):
        if invitation.firm_up is not None and not invitation.has_ended:
            firm_up(state, state.securities[invitation.conditional.symbol], invitation, at)
    interrupted(state, Interrupted(at))


def _finish_order(
    state: State, security: Security, order: LiveOrder, is_active: bool, at: int
) -> None:
    if order.open and is_active:
        work_order(state, security, order, at)
    elif order.open and order.pending and order.terms.stp_mode == "cancel_newest":
        # Release 0.1.0 recorded nothing when such an order met its own key after a match.
        end(state, security, order, Ending("cancelled", reason="self_trade"), at)
    else:
        if order.open:
            route(state, order, "match_rejected", at)
        settle(state, security, order, at)


def _finish_request(state: State, request: Cancel | Replace, at: int) -> None:
    """Finish a cancel or replace that was taken, but may not have had its effect or its refusal."""
    security = state.securities[request.symbol]
    owner = request.owner if isinstance(request, Cancel) else request.user
    target = security.find(owner, request.target)
    if isinstance(target, int):
        if not any(_is_last_word_on(request, result) for result in state.results):
            done = "cancelled" if isinstance(request, Cancel) else "replaced"
            text = f"{request.target} ended before it could be {done}"
            state.reject(request, "too_late", text, at)
    elif isinstance(request, Replace):
        if isinstance(target, LiveIntent):
            replace_intent(state, security, target, new_terms(target.terms, request), request)
        elif request not in target.held and all(
            sent.request_id != request.id for sent in target.replaces
        ):
            step(state, security, target, request, at)


def _is_last_word_on(request: Cancel | Replace, result: object) -> bool:
    id = getattr(result, "request_id", None) or getattr(result, "id", None)
    return (id, getattr(result, "symbol", None)) == (request.id, request.symbol)
