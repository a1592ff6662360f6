"""What each user is told of its own requests."""

from typing import TypeVar

from atx import messages
from atx.journal import book, outcomes, requests
from atx.journal.invitations import Invited
from atx.prices import to_decimal
from atx.times import to_datetime
from atx_dissemination.blotter import BlotterLine
from atx_dissemination.contract_fields import asked_fields, expiry_text
from atx_dissemination.history import Feed
from atx_dissemination.ledger import Ledger

Told = TypeVar("Told", messages.Accepted, messages.Replaced)


def accepted(ledger: Ledger, entry: outcomes.Accepted) -> None:
    terms = entry.terms
    feed, report = _with_terms(ledger, messages.Accepted, entry, 0, terms.quantity)
    ledger.publish(feed, report)
    if type(terms) is requests.NewIntent or ledger.known.trading.settings.book == "builtin":
        ledger.blotter.add(BlotterLine(feed.count, terms, 0, terms.quantity))


def replaced(ledger: Ledger, entry: outcomes.Replaced) -> None:
    terms = entry.terms
    feed, report = _with_terms(ledger, messages.Replaced, entry, entry.filled, entry.leaves)
    report.request_id = entry.request_id
    ledger.publish(feed, report)
    if (line := ledger.blotter.find(terms.user, terms.symbol, terms.id)) is not None:
        line.terms, line.leaves = terms, entry.leaves


def rejected(ledger: Ledger, entry: requests.Rejected) -> None:
    feed, user = ledger.reports[entry.user]
    numbered = (feed.count + 1, ledger.shard, to_datetime(entry.at), user)
    refusal = (entry.id, entry.reason, entry.text, entry.symbol)
    ledger.publish(feed, messages.Rejected(*numbered, *refusal, **asked_fields(entry)))


def routed(ledger: Ledger, entry: book.Routed) -> None:
    order = entry.order
    feed, user = ledger.reports[order.user]
    report = messages.Routed(
        feed.count + 1,
        ledger.shard,
        to_datetime(entry.at),
        user,
        order.id,
        order.symbol,
        entry.filled,
        entry.leaves,
        entry.quantity,
        entry.reason,
    )
    ledger.publish(feed, report)


def invited(ledger: Ledger, entry: Invited) -> None:
    terms = entry.terms
    feed, user = ledger.reports[terms.user]
    numbered = (feed.count + 1, ledger.shard, to_datetime(entry.at), user)
    report = messages.Invited(
        *numbered,
        id=terms.id,
        symbol=terms.symbol,
        filled=0,
        leaves=terms.quantity,
        quantity=terms.quantity,
        invitation=terms.id,
        expires=to_datetime(entry.expires),
        side=terms.side,
        limit=to_decimal(terms.limit),
        account=terms.account,
        min_spread=to_decimal(terms.min_spread),
        min_volume=terms.min_volume,
        min_fill=terms.min_fill,
        anonymous=terms.anonymous,
        stp_key=terms.stp_key or None,
    )
    ledger.publish(feed, report)


def filled(ledger: Ledger, entry: outcomes.Filled) -> None:
    feed, user = ledger.reports[entry.user]
    report = messages.Filled(
        feed.count + 1,
        ledger.shard,
        to_datetime(entry.at),
        user,
        entry.id,
        entry.symbol,
        entry.filled,
        entry.leaves,
        entry.quantity,
        to_decimal(entry.price),
        entry.trade_id,
        entry.contra_broker,
        entry.venue,
        entry.off_market,
        to_decimal(entry.bid) if entry.bid else None,
        to_decimal(entry.offer) if entry.offer else None,
    )
    ledger.publish(feed, report)
    if entry.user in ledger.blotter.users:
        ledger.blotter.update(entry.user, entry.symbol, entry.id, entry.filled, entry.leaves)
    if entry.match in (rejections := ledger.known.rejections).unjudged:
        rejections.note_verdict(entry.match, ledger.known.today, is_rejected=False)


def match_rejected(ledger: Ledger, entry: outcomes.MatchRejected) -> None:
    _progress(ledger, messages.MatchRejected, entry, (to_decimal(entry.price), entry.reason))
    ledger.known.rejections.note_verdict(entry.match, ledger.known.today, is_rejected=True)


def cancelled(ledger: Ledger, entry: outcomes.Cancelled) -> None:
    _progress(ledger, messages.Cancelled, entry, (entry.request_id, entry.reason))


def expired(ledger: Ledger, entry: outcomes.Expired) -> None:
    _progress(ledger, messages.Expired, entry, ())


def fill_ruled(ledger: Ledger, entry: outcomes.FillRuled) -> None:
    ruling, was = entry.ruling, entry.ruling.trade
    feed, user = ledger.reports[entry.user]
    numbered = (feed.count + 1, ledger.shard, to_datetime(entry.at), user)
    progress = (entry.id, entry.symbol, entry.filled, entry.leaves, entry.quantity or was.quantity)
    side = "buy" if (entry.user, entry.id) == (was.buy.user, was.buy.id) else "sell"
    fill = (to_decimal(ruling.price), ruling.trade_id, was.venue, side, ruling.text)
    fields = (*numbered, *progress, *fill)
    if entry.quantity:
        before = (was.quantity, to_decimal(was.price))
        ledger.publish(feed, messages.Corrected(*fields, *before))
    else:
        ledger.publish(feed, messages.Busted(*fields))
    # If it has ended, a line with its id is another's.
    if entry.leaves and (line := ledger.blotter.find(entry.user, entry.symbol, entry.id)):
        line.terms = requests.with_more(line.terms, -ruling.shares_undone)
        line.filled = entry.filled


def _progress(
    ledger: Ledger,
    kind: type[messages.reports.Progress],
    entry: outcomes.Progress,
    more: tuple[object, ...],
) -> None:
    feed, user = ledger.reports[entry.user]
    report = kind(
        feed.count + 1,
        ledger.shard,
        to_datetime(entry.at),
        user,
        entry.id,
        entry.symbol,
        entry.filled,
        entry.leaves,
        entry.quantity,
        *more,
    )
    ledger.publish(feed, report)
    ledger.blotter.update(entry.user, entry.symbol, entry.id, entry.filled, entry.leaves)


def _with_terms(
    ledger: Ledger,
    kind: type[Told],
    entry: outcomes.Accepted | outcomes.Replaced,
    filled: int,
    leaves: int,
) -> tuple[Feed, Told]:
    terms = entry.terms
    feed, user = ledger.reports[terms.user]
    is_intent = type(terms) is requests.NewIntent
    report = kind(
        feed.count + 1,
        ledger.shard,
        to_datetime(entry.at),
        user,
        terms.id,
        terms.symbol,
        filled,
        leaves,
        terms.quantity,
        "intent" if is_intent else "order",
        terms.side,
        terms.account,
        terms.duration,
        to_decimal(terms.limit) if terms.limit else None,
        None if terms.expires is None else expiry_text(terms.expires),
    )
    if entry.in_full:
        report.anonymous, report.settlement = terms.anonymous, terms.settlement
        if terms.jitney:
            report.jitney = terms.jitney
        if terms.stp_key:
            report.stp_key, report.stp_mode = terms.stp_key, terms.stp_mode
    if is_intent:
        report.min_spread = to_decimal(terms.min_spread)
        report.min_volume = terms.min_volume
        report.min_fill = terms.min_fill or None
        report.conditional, report.meets_conditionals = terms.conditional, terms.meets_conditionals
        report.firm_up = terms.firm_up or None
    return feed, report
