"""Journal entries in the contract's words."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any, assert_never

from msgspec import structs

from atx import messages
from atx.journal import controls
from atx.journal.market import Cbbo
from atx.journal.matches import Match
from atx.journal.requests import Markers, NewIntent, NewOrder, Rejected, Replace, Terms
from atx.journal.rulings import Inquiry, Ruling
from atx.messages.requests import Amendment, Entered
from atx.messages.schema import Field, fields_of, own_fields
from atx.prices import to_decimal
from atx.register import AccountChange
from atx.subjects import RESERVED_NAMES
from atx.terms import subscriber_of
from atx.times import SECOND, to_datetime

Writer = Callable[[Any], object]


def kind_of(terms: NewIntent | NewOrder) -> str:
    match terms:
        case NewIntent():
            return "intent"
        case NewOrder():
            return "order"
    assert_never(terms)


def optional_price(price: int) -> Decimal | None:
    return to_decimal(price) if price else None


def expiry_text(expires: int | date | None) -> str | None:
    if isinstance(expires, int):
        return to_datetime(expires).isoformat().replace("+00:00", "Z")
    return expires.isoformat() if expires else None


def present(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def terms_fields(terms: Terms) -> dict[str, Any]:
    """An intent's or order's fields as its request gave them, without those that it left out."""
    fields = {
        name: write(value)
        for name, write, absent in _TERMS[type(terms)]
        if (value := getattr(terms, name)) != absent
    }
    if not terms.stp_key:
        del fields["stp_mode"]
    return fields | marker_fields(terms.markers) if terms.markers else fields


def asked_fields(rejected: Rejected) -> dict[str, Any]:
    """What a refused intent or order asked for."""
    limit = optional_price(rejected.limit)
    return present(side=rejected.side, quantity=rejected.quantity or None, limit=limit)


def marker_fields(markers: Markers) -> dict[str, Any]:
    given = zip(Markers.__struct_fields__, structs.astuple(markers), _UNMARKED, strict=True)
    return {name: value for name, value, absent in given if value != absent}


def changed_fields(replace: Replace) -> dict[str, Any]:
    """The terms that a replace changes, as its request gave them."""
    return {
        name: write(value)
        for name, write in _CHANGES
        if (value := getattr(replace, name)) is not None
    }


def _writer(field: Field) -> Writer:
    """The function that turns a field's value in the journal back into its form in the request.

    The journal holds prices and times as whole numbers, and all else as the request had it.
    """
    if field.is_price:
        return to_decimal
    return expiry_text if field.name == "expires" else lambda value: value


def _terms_of(request: type[Entered]) -> list[tuple[str, Writer, object]]:
    """Each field's name, its writer, and the journal's value for a request that left it out."""
    unset = {field.name: field.default for field in structs.fields(Terms)} | {"limit": 0}
    first = ("id", "symbol", "side", "quantity", *own_fields(request, Entered))
    fields = {name: fields_of(request)[name] for name in first} | fields_of(request)
    return [
        (name, _writer(field), None if field.is_required or name in _ALWAYS_SHOWN else unset[name])
        for name, field in fields.items()
        if name not in Markers.__struct_fields__
    ]


_UNMARKED = structs.astuple(Markers())
_ALWAYS_SHOWN = ("duration", "anonymous", "stp_mode")
_TERMS: dict[type[Terms], list[tuple[str, Writer, object]]] = {
    NewIntent: _terms_of(messages.Intent),
    NewOrder: _terms_of(messages.Order),
}
_CHANGES = [(name, _writer(f)) for name, f in own_fields(messages.Replace, Amendment).items()]


def quote_fields(quote: Cbbo | Match) -> dict[str, Any]:
    return {
        "bid": optional_price(quote.bid),
        "bid_size": quote.bid_size,
        "offer": optional_price(quote.offer),
        "offer_size": quote.offer_size,
    }


def limit_fields(caps: controls.Caps) -> dict[str, Any]:
    return present(
        max_quantity=caps.quantity or None,
        max_value=optional_price(caps.value),
        max_requests_per_second=caps.requests_per_second or None,
        max_live_intents=caps.live_intents or None,
        max_price_deviation_percent=optional_price(caps.price_deviation),
    )


def party_fields(party: str) -> dict[str, Any]:
    subscriber, _, user = party.partition(".")
    return present(subscriber=subscriber or None, user=user or None)


def control_fields(change: object) -> dict[str, Any] | None:
    """The message that asks for this change, if there is one."""
    if not isinstance(change, controls.TradingControl | controls.RosterControl):
        return None
    match change:
        case controls.SetSession():
            return {"type": "session", "state": change.state}
        case controls.Status():
            return {"type": "status", "symbol": change.symbol, "state": change.state}
        case controls.SetRules():
            effective_at = to_datetime(change.effective_at) if change.effective_at else None
            return present(type="rules", **change.changes, effective_at=effective_at)
        case controls.ListSymbol():
            close, lot = optional_price(change.previous_close), change.board_lot or None
            return present(type="list", symbol=change.symbol, previous_close=close, board_lot=lot)
        case controls.Delist():
            return {"type": "delist", "symbol": change.symbol}
        case controls.CorporateAction():
            return present(
                type="corporate_action",
                symbol=change.symbol,
                previous_close=to_decimal(change.previous_close),
                effective_at=to_datetime(change.effective_at) if change.is_ahead else None,
            )
        case Ruling():
            about = {"symbol": change.symbol, "trade_id": change.trade_id, "text": change.text}
            if not change.quantity:
                return {"type": "bust", **about}
            stands = {"quantity": change.quantity, "price": to_decimal(change.price)}
            return {"type": "correct", **about, **stands}
        case Inquiry():
            return None
        case controls.ConfirmClock():
            return {"type": "confirm_clock", "moved_seconds": round(change.moved / SECOND, 3)}
        case controls.PlanAgain():
            return {"type": "plan_calendar"}
        case controls.KillSwitch():
            return {"type": "kill" if change.engaged else "release", **party_fields(change.party)}
        case controls.AccountChanged():
            return _account_fields(change.change)
        case controls.SetPags():
            pags = [present(**structs.asdict(pag)) for pag in change.pags]
            return {"type": "set_pags", **party_fields(change.party), "pags": pags}
        case controls.SetRouting():
            return {"type": "set_routing", **party_fields(change.party), "via_atx": change.via_atx}
        case controls.SetLimits():
            return {"type": "set_limits", **party_fields(change.party), **limit_fields(change.caps)}
        case (
            controls.Configure()
            | controls.PlanSessions()
            | controls.Outage()
            | controls.SetSubscriber()
        ):
            return None  # these come from the venue file and the calendar
        case _:
            assert_never(change)


def _account_fields(change: AccountChange) -> dict[str, Any]:
    is_user = subscriber_of(change.account) not in RESERVED_NAMES and "." in change.account
    return present(
        type=change.action,
        **party_fields(change.account) if is_user else {},
        id=change.id or None,
        by=change.by,
        role=change.role,
        broker=change.broker,
        requested_at=to_datetime(change.at),
    ) | ({} if is_user else {"venue_account": change.account})


def is_announced(change: object) -> bool:
    """Whether a change gets a public notice. The operator's do, and a subscriber's own do not."""
    if isinstance(change, controls.Administration):
        return isinstance(change, controls.KillSwitch) and not change.by
    return getattr(change, "announce", True)
