"""R8: the terms that a replace asks for, and whether it may have them."""

from itertools import takewhile

from msgspec import structs

from atx.journal.requests import NewOrder, Replace, Request, SomeTerms, Terms
from atx.messages.schema import fields_of, own_fields
from atx.rules.durations import FOK_ORDER, deadline
from atx_matcher.checks import Refusal, check_conditional, check_entry
from atx_matcher.interest import Interest, LiveOrder
from atx_matcher.state import State

MAX_UNANSWERED_REPLACES = 100

_CHANGEABLE = [name for name in own_fields(Replace, Request) if name in fields_of(Terms)]


def new_terms(terms: SomeTerms, request: Replace) -> SomeTerms:
    changes = {name: value for name in _CHANGEABLE if (value := getattr(request, name)) is not None}
    if request.duration not in (None, "gtd"):
        changes.setdefault("expires", None)
    if request.duration not in (None, terms.duration):
        changes["gtc_from"] = request.at if request.duration == "gtc" else 0
    return structs.replace(terms, **changes)


def possible_results(order: LiveOrder, request: Replace) -> list[NewOrder]:
    """What the replace makes of the order, for each way in which the unanswered ones can end.

    The first is its result if the Book refuses them all. Shares that the Book cancelled stay so.
    """
    confirmed, *asked = order.possible_terms()
    remaining = structs.replace(confirmed, quantity=order.filled + order.leaves)
    return [new_terms(terms, request) for terms in (remaining, *asked)]


def are_alike(results: list[NewOrder]) -> bool:
    return len({(t.quantity, t.limit, t.duration, t.expires, deadline(t)) for t in results}) == 1


def is_total_in_doubt(order: LiveOrder, request: Replace) -> bool:
    """Whether the request has a condition that the Book's answers could yet decide either way."""
    if request.if_quantity is None:
        return False
    totals = {terms.quantity for terms in order.possible_terms()}
    earlier = takewhile(lambda held: held is not request, order.held)
    return len(totals | {held.quantity for held in earlier if held.quantity}) > 1


def check_replace(
    state: State, target: Interest, terms: Terms, request: Replace, at: int
) -> Refusal | None:
    if terms.firm_up:
        return "not_permitted", "a firm-up cannot be replaced; it can only be cancelled"
    total = target.terms.quantity
    is_known = not isinstance(target, LiveOrder) or not is_total_in_doubt(target, request)
    if is_known and request.if_quantity not in (None, total):
        return "too_late", f"the total is now {total:,}, not {request.if_quantity:,}"
    taken = target.filled + target.pending
    if terms.quantity <= taken:
        return "too_late", f"the total must exceed the {taken:,} shares filled or pending"
    if isinstance(target, LiveOrder):
        if (request.min_spread, request.min_volume, request.min_fill) != (None, None, None):
            return "invalid_field", "an order has no `min_spread`, `min_volume` or `min_fill`"
        if request.duration == "fok":
            return "invalid_field", FOK_ORDER
        if target.pending:
            return "too_late", "a match of this order is pending; replace it after the report"
        if len(target.replaces) + len(target.held) >= MAX_UNANSWERED_REPLACES:
            return "limit_exceeded", "the Book has yet to answer the earlier replaces of this order"
    security, trader = state.securities[terms.symbol], state.traders[terms.user]
    refusal = check_entry(state, security, trader, terms, at, is_replace=True)
    return refusal or (check_conditional(state, security, terms) if terms.conditional else None)


def check_order_replace(state: State, order: LiveOrder, request: Replace) -> Refusal | None:
    """Check an order's replace. It is refused only if it fails however the earlier ones end."""
    if_refused = new = possible_results(order, request)[0]
    if order.replaces:
        new = order.possible_terms()[-1]
        for later in (*order.held, request):
            new = new_terms(new, later)
    refusal = check_replace(state, order, if_refused, request, request.at)
    return refusal and check_replace(state, order, new, request, request.at)
