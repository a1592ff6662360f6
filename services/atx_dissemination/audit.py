"""The regulator's view of the matcher's entries: each request's whole life, hidden or not."""

from typing import Any, assert_never

from atx.journal import book, invitations, outcomes, requests
from atx.journal.controls import Administration
from atx.journal.entry import Entry
from atx.journal.matches import Match
from atx.journal.rulings import Ruling
from atx.journal.stretches import NewStretch
from atx.prices import to_decimal
from atx.times import to_datetime
from atx_dissemination.contract_fields import (
    asked_fields,
    changed_fields,
    control_fields,
    kind_of,
    party_fields,
    present,
    quote_fields,
    terms_fields,
)

Fields = dict[str, Any]


def audit_record(entry: Entry, shard: int) -> Fields | None:
    if described := _describe(entry):
        return {"type": described[0], "at": to_datetime(entry.at), "shard": shard, **described[1]}
    return None


def concerns(record: Fields, subscriber: str | None, user: str | None, id: str | None) -> bool:
    """Whether one party to the record fits all that is asked for."""
    if "buy_id" in record:
        parties = [(record["buyer"], [record["buy_id"]]), (record["seller"], [record["sell_id"]])]
    else:
        ids = [record.get(name) for name in ("id", "target", "request_id", "firm_up")]
        users = [record[name] for name in ("user", "owner", "by") if name in record] or [""]
        firm = record.get("subscriber", "")
        parties = [(one if "." in one else f"{firm}.{one}", ids) for one in users]
    return any(
        subscriber in (None, account.partition(".")[0])
        and user in (None, account, account.partition(".")[2])
        and (id is None or id in (*ids, record.get("trade_id")))
        for account, ids in parties
    )


def _describe(entry: Entry) -> tuple[str, Fields] | None:
    match entry:
        case outcomes.Accepted(terms=terms):
            kind = kind_of(terms)
            return "accepted", {**party_fields(terms.user), "kind": kind, **terms_fields(terms)}
        case requests.Rejected():
            why = {"reason": entry.reason, "text": entry.text}
            return "rejected", _about(entry) | asked_fields(entry) | why
        case outcomes.Taken():
            return request_fields(entry.request)
        case outcomes.Replaced(terms=terms):
            progress = {"filled": entry.filled, "leaves": entry.leaves}
            fields = {**party_fields(terms.user), **terms_fields(terms), **progress}
            return "replaced", fields | {"request_id": entry.request_id}
        case outcomes.Progress():
            return _progress(entry)
        case book.Routed():
            progress = {"filled": entry.filled, "leaves": entry.leaves, "quantity": entry.quantity}
            return "routed", _about(entry.order) | progress | {"reason": entry.reason}
        case Match():
            return "match", _deal(entry) | {
                "match": entry.number,
                "passive": "buyer" if entry.buyer_is_passive else "seller",
                "tier": entry.tier,
                "cbbo": quote_fields(entry),
            }
        case invitations.Paired():
            return "paired", _pair(entry)
        case invitations.Invited(terms=terms):
            invitation = {"invitation": terms.id, "expires": to_datetime(entry.expires)}
            return "invited", _about(terms) | {"quantity": terms.quantity} | invitation
        case invitations.AboutInvitation():
            return _invitation(entry)
        case outcomes.OffMarketTrade():
            return "off_market_trade", _deal(entry) | {"trade_id": entry.trade_id}
        case outcomes.Ruled(ruling=ruling):
            buy, sell = ruling.trade.buy, ruling.trade.sell
            sides = {"buyer": buy.user, "buy_id": buy.id, "seller": sell.user, "sell_id": sell.id}
            fields = {"symbol": ruling.symbol, **_ruling(ruling), **sides}
            return "correct" if ruling.quantity else "bust", fields | present(id=ruling.id or None)
        case NewStretch():
            why = {"reason": entry.reason, "text": entry.text}
            return "new_stretch", why | {"requested_at": to_datetime(entry.requested_at)}
        case outcomes.Applied(change=change) if fields := control_fields(change) or {}:
            if isinstance(change, Administration) and change.by:
                fields |= {"id": change.id, "by": change.by}
            return fields.pop("type"), fields
    return None


def _about(
    entry: requests.Request | requests.Rejected | outcomes.Progress | invitations.AboutInvitation,
) -> Fields:
    return party_fields(entry.user) | present(id=entry.id, symbol=entry.symbol or None)


def _deal(entry: Match | outcomes.OffMarketTrade) -> Fields:
    return {
        "symbol": entry.symbol,
        "quantity": entry.quantity,
        "price": to_decimal(entry.price),
        "buyer": entry.buyer,
        "buy_id": entry.buy_id,
        "seller": entry.seller,
        "sell_id": entry.sell_id,
    }


def _pair(pair: invitations.Paired) -> Fields:
    buyer_is_passive = pair.passive.side == "buy"
    buy, sell = (pair.passive, pair.active) if buyer_is_passive else (pair.active, pair.passive)
    fields = {"symbol": buy.symbol, "quantity": pair.quantity, "price": to_decimal(pair.price)}
    sides = {"buyer": buy.user, "buy_id": buy.id, "seller": sell.user, "sell_id": sell.id}
    return fields | sides | {"passive": "buyer" if buyer_is_passive else "seller"}


def _invitation(entry: invitations.AboutInvitation) -> tuple[str, Fields]:
    fields = _about(entry) | present(reason=entry.reason or None)
    if isinstance(entry, invitations.InvitationEnded):
        result = {"outcome": entry.outcome, "suspended": entry.score.is_suspended}
        return "invitation_ended", fields | result
    return "invitation_excused", fields


def _ruling(ruling: Ruling) -> Fields:
    """A bust has the trade as it was, and a correction has both versions."""
    was = ruling.trade
    fields: Fields = {"trade_id": ruling.trade_id, "venue": was.venue, "text": ruling.text}
    fields |= {"quantity": ruling.quantity or was.quantity, "price": to_decimal(ruling.price)}
    before = {"previous_quantity": was.quantity, "previous_price": to_decimal(was.price)}
    return fields | before if ruling.quantity else fields


def request_fields(
    request: requests.Cancel | requests.CancelAll | requests.Replace,
) -> tuple[str, Fields]:
    """The request's `type` in the contract, and its fields."""
    match request:
        case requests.Replace():
            return "replace", _about(request) | {"target": request.target} | changed_fields(request)
        case requests.Cancel():
            return "cancel", _about(request) | _owner(request) | {"target": request.target}
        case requests.CancelAll():
            return "cancel_all", _about(request) | _owner(request)
        case _:
            assert_never(request)


def _owner(request: requests.Cancel | requests.CancelAll) -> Fields:
    return present(owner=request.owner.partition(".")[2] or None)


def _progress(entry: outcomes.Progress) -> tuple[str, Fields]:
    fields = _about(entry)
    fields |= {"filled": entry.filled, "leaves": entry.leaves, "quantity": entry.quantity}
    match entry:
        case outcomes.Filled():
            return "filled", fields | present(
                price=to_decimal(entry.price),
                trade_id=entry.trade_id,
                contra_broker=entry.contra_broker,
                venue=entry.venue,
                match=entry.match or None,
            )
        case outcomes.MatchRejected():
            judged = {
                "price": to_decimal(entry.price),
                "reason": entry.reason,
                "match": entry.match,
            }
            return "match_rejected", fields | judged
        case outcomes.FillRuled():
            return "corrected" if entry.quantity else "busted", fields | _ruling(entry.ruling)
        case outcomes.Cancelled():
            return "cancelled", fields | present(request_id=entry.request_id, reason=entry.reason)
    return "expired", fields
