"""R8: cancels and replaces."""

from atx.journal.outcomes import Replaced, Taken
from atx.journal.requests import Cancel, CancelAll, LifelineLost, NewIntent, Rejected, Replace
from atx.journal.waiting import Ending
from atx.rules.durations import ends_with_lifeline
from atx_matcher.book_orders import step
from atx_matcher.checks import DUPLICATE_ID, security_for
from atx_matcher.endings import end
from atx_matcher.entry import activate
from atx_matcher.interest import Interest, LiveIntent, LiveOrder
from atx_matcher.replacing import check_order_replace, check_replace, new_terms
from atx_matcher.security import REQUEST, Security
from atx_matcher.state import State


def cancel(state: State, request: Cancel) -> None:
    security = security_for(state, request)
    if security is None:
        return
    target = _target(state, security, request, request.owner)
    if target is not None:
        _take(state, security, request)
        end(state, security, target, Ending("cancelled", request), request.at)


def cancel_all(state: State, request: CancelAll) -> None:
    security = None
    if request.symbol:
        if (security := security_for(state, request)) is None:
            return
        _take(state, security, request)
    elif not use_administration_id(state, request.user, request.id, request.at):
        return
    elif state.shard == 0:
        state.results.append(Taken(request.at, request))
    firm = state.roster.subscribers[state.traders[request.user].subscriber]
    users = [request.owner] if request.owner else firm.users
    for each in [security] if security else state.securities_of(users):
        for interest in each.live(users):
            end(state, each, interest, Ending("cancelled", request), request.at)


def lifeline_lost(state: State, lost: LifelineLost) -> None:
    """Cancel the user's intents and orders that end with this lifeline.

    An order is also judged by the terms of each replace that the Book has yet to answer.
    """
    state.results.append(lost)
    for security in state.securities_of([lost.user]):
        for interest in security.live([lost.user]):
            possible = (
                interest.possible_terms() if type(interest) is LiveOrder else [interest.terms]
            )
            if any(ends_with_lifeline(terms, lost) for terms in possible):
                end(state, security, interest, Ending("cancelled", reason="disconnected"), lost.at)


def use_administration_id(state: State, user: str, id: str, at: int) -> bool:
    """Use up the id of a request that names no symbol, and return whether it was free.

    Every shard gets the request and checks its id, but only the first reports a duplicate.
    """
    used = state.administration_ids.setdefault(user, {})
    if id not in used:
        used[id] = None
        return True
    if state.shard == 0:
        state.results.append(Rejected(at, user, id, None, *DUPLICATE_ID))
    return False


def replace(state: State, request: Replace) -> None:
    security = security_for(state, request)
    if security is None:
        return
    target = _target(state, security, request, request.user)
    if isinstance(target, LiveIntent):
        terms = new_terms(target.terms, request)
        if refusal := check_replace(state, target, terms, request, request.at):
            state.reject(request, *refusal)
        else:
            _take(state, security, request)
            replace_intent(state, security, target, terms, request)
    elif isinstance(target, LiveOrder):
        if refusal := check_order_replace(state, target, request):
            state.reject(request, *refusal)
        else:
            _take(state, security, request)
            step(state, security, target, request, request.at)


def replace_intent(
    state: State, security: Security, old: LiveIntent, terms: NewIntent, request: Replace
) -> None:
    """§2.12: give an intent its new terms and a new time stamp, and make it active again."""
    state.stamps += 1
    open_quantity = terms.quantity - old.filled - old.pending
    intent = LiveIntent(terms, open_quantity, old.closes, state.stamps, old.pending, old.filled)
    state.forget_deadline(old)
    old.open = old.pending = 0
    trader = state.traders[request.user]
    security.side_of(old).remove(old)
    if side := security.pairing_side_of(old):
        side.remove(old)
    state.results.append(
        Replaced(request.at, terms, request.id, intent.filled, intent.leaves, in_full=True)
    )
    activate(state, security, trader, intent, request.at)


def _target(
    state: State, security: Security, request: Cancel | Replace, owner: str
) -> Interest | None:
    found = security.find(owner, request.target)
    if not isinstance(found, int) and found.ending is None:
        return found
    if found == REQUEST:
        text = f"{owner} has no intent or order in {request.symbol} with the id {request.target}"
        state.reject(request, "unknown_target", text)
    else:
        state.reject(request, "too_late", f"{request.target} has ended, or is ending")
    return None


def _take(state: State, security: Security, request: Cancel | CancelAll | Replace) -> None:
    security.ids[request.user].spend(request.id, REQUEST)
    state.results.append(Taken(request.at, request))
