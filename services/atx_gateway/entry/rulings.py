"""R11: a bust or a correction becomes an answer, even about an order that has long since ended."""

import unicodedata

from atx import messages
from atx.messages.reports import AboutFill
from atx.times import from_datetime
from atx_gateway.entry.blotter import SessionBlotter, key
from atx_gateway.entry.model import EarlierReports, Execution, TrackedOrder
from atx_gateway.entry.reports import order_number, terms_of


def ruled(
    blotter: SessionBlotter, ruling: AboutFill, before: EarlierReports, is_copy: bool
) -> Execution | None:
    """Apply a ruling and return its answer, or None if the order is surely not this session's."""
    order = blotter.orders.get(key(ruling.user, ruling.symbol, ruling.id))
    if order is not None and not _is_later_order(order, before.fill):
        _undo(order, ruling)
        blotter.put(order)
    elif order is not None or is_copy or blotter.may_have_forgotten:
        order = _stand_in(ruling, before.accepted)
    else:
        return None
    told = Execution("busted", order, order_number(ruling), ruling.at, order.names[-1])
    if isinstance(ruling, messages.Corrected):
        told.event = "corrected"
    told.ruling, told.text, told.is_copy = ruling, _in_ascii(ruling.text), is_copy
    told.ruled_id = order_number(before.latest) if before.latest else ""
    told.pending = blotter.pending(order)
    return told


def _is_later_order(order: TrackedOrder, fill: messages.Filled | None) -> bool:
    """Whether the order was entered after the fill, and so only shares its order's id."""
    return fill is not None and from_datetime(fill.at) < (order.named_at or [0])[0]


def _undo(order: TrackedOrder, ruling: AboutFill) -> None:
    shares, value = ruling.quantity, ruling.quantity * ruling.price
    if isinstance(ruling, messages.Corrected):
        shares = ruling.previous_quantity - shares
        value = ruling.previous_quantity * ruling.previous_price - value
    if shares <= order.shares_seen:  # a drop copy may have begun after the fill
        order.shares_seen, order.value_seen = order.shares_seen - shares, order.value_seen - value
    order.filled = ruling.filled
    if order.is_live:
        order.terms = order.terms | {"quantity": order.terms["quantity"] - shares}
        order.status = "partly_filled" if order.filled else "new"
    elif order.status == "filled" and shares:
        order.status = "cancelled"  # the shares that were undone will never trade


def _stand_in(ruling: AboutFill, accepted: messages.Accepted | None) -> TrackedOrder:
    about = (ruling.user, ruling.symbol, ruling.id, [ruling.id])
    order = TrackedOrder(*about, "NONE", ruling.side, {}, status="cancelled", filled=ruling.filled)
    if accepted is not None:
        order.number, order.side = order_number(accepted), accepted.side
        order.terms = terms_of(accepted) | {"type": accepted.kind}
        order.status = "filled" if ruling.filled >= accepted.quantity else "cancelled"
    return order


def _in_ascii(text: str) -> str:
    """Reduce a text to ASCII. An accent is dropped, and any other character becomes a `?`."""
    plain = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(plain).encode("ascii", "replace").decode()
