"""What the matcher sends to the Book: orders, and their cancels and replaces."""

from atx.journal.book import Routed, RoutedCancel, RoutedReplace
from atx.journal.requests import NewOrder, with_more
from atx.terms import ANONYMOUS_BROKER
from atx_matcher.interest import LiveOrder
from atx_matcher.state import State


def route(state: State, order: LiveOrder, reason: str, at: int) -> None:
    terms, quantity = order.terms, order.open
    order.open = 0
    order.routed += quantity
    order.parts += 1
    broker = ANONYMOUS_BROKER if terms.anonymous else state.traders[terms.user].broker
    leaves = order.pending + order.routed
    filled, closes = order.filled, order.closes
    ticket = _ticket(state, terms) if state.has_builtin_book else 0
    actions = state.trading.listings[terms.symbol].actions
    if order.undone:
        terms = with_more(terms, order.undone)
    state.results.append(
        Routed(at, terms, broker, quantity, reason, filled, leaves, closes, ticket, actions)
    )


def route_cancel(state: State, order: LiveOrder, at: int) -> None:
    terms, request = order.terms, order.ending.request if order.ending else None
    request_id = request.id if request else None
    state.results.append(RoutedCancel(at, terms.user, terms.id, terms.symbol, request_id))


def route_replace(
    state: State, order: LiveOrder, terms: NewOrder, request_id: str, at: int
) -> None:
    total = terms.quantity - (order.filled - order.filled_in_book)  # less what ATX filled
    ticket = _ticket(state, terms) if state.has_builtin_book else 0
    terms = with_more(terms, order.undone)
    routed = RoutedReplace(at, terms, request_id, total, state.trading.closes, ticket)
    order.replaces += (routed,)
    state.results.append(routed)


def _ticket(state: State, terms: NewOrder) -> int:
    """A number that the validator acknowledges once the order has had its effect on the Book.

    An order on special terms needs none, as it touches neither the quote nor the last sale.
    """
    if terms.settlement != "regular":
        return 0
    state.tickets += 1
    state.securities[terms.symbol].in_flight.add_order(state.tickets, terms)
    return state.tickets
