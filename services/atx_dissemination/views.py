"""The answers that come from dissemination's memory alone."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any

from msgspec import structs

from atx import subjects
from atx.errors import Refused
from atx.journal.controls import Caps
from atx.journal.market import Cbbo
from atx.journal.requests import NewIntent
from atx.messages import queries
from atx.messages.answers import Target
from atx.rules.roster import Roster
from atx.runtime.deployment import Reshard
from atx.terms import subscriber_of
from atx.times import date_of, to_datetime
from atx_dissemination.access import role_of, visible_users
from atx_dissemination.contract_fields import (
    control_fields,
    limit_fields,
    optional_price,
    present,
    quote_fields,
)
from atx_dissemination.explanation import explain
from atx_dissemination.ledger import DisseminationState, Ledger
from atx_dissemination.scorecards import scorecard_rows

Fields = dict[str, Any]
Items = Iterator[tuple[str, Any]]
"""Pairs of a cursor and an item. The next page would go on from the last item's cursor."""


def about_venue(
    known: DisseminationState, account: str, reshards: Sequence[Reshard] = ()
) -> Fields:
    trading, settings = known.trading, known.trading.settings
    planned = [(control_fields(c) or {}) | {"at": to_datetime(c.at)} for c in trading.planned]
    sessions = [change for change in planned if change["type"] == "session"]
    return {
        "account": account,
        "role": role_of(account, known.roster),
        "exchange": settings.exchange,
        "markets": settings.markets,
        "shards": settings.shards,
        "schedule": settings.schedule,
        "book": settings.book,
        "session": trading.session,
        "closed_at": to_datetime(trading.closed_at) if trading.closed_at else None,
        "next_session": sessions[0] if sessions else None,
        "rules": trading.rules,
        "planned_rules": [change for change in planned if change["type"] == "rules"],
        "planned_actions": [change for change in planned if change["type"] == "corporate_action"],
        "shards_with_history": max([settings.shards, *(r.shards_before for r in reshards)]),
        "reshards": [{"at": to_datetime(r.at), "shards_before": r.shards_before} for r in reshards],
    }


def settings(known: DisseminationState, account: str, query: queries.SettingsQuery) -> Fields:
    roster, firm = known.roster, subscriber_of(account)

    def party(name: str) -> Fields:
        venue = {
            "venue_limits": limit_fields(roster.venue_caps.get(name, Caps())),
            "killed_by_operator": name in roster.venue_kills,
        }
        if account == subjects.OPERATOR:
            return venue
        own = limit_fields(roster.own_caps.get(name, Caps()))
        return venue | {"limits": own, "killed": name in roster.own_kills}

    def user(name: str) -> Fields:
        named: Fields = {"id": name.partition(".")[2], "role": role_of(name, roster)}
        named |= {"disabled": True} if roster.is_disabled(name) else {}
        return named | {"via_atx": name not in roster.bypassing} | party(name)

    answer: Fields = {"venue_killed": "" in roster.venue_kills}
    if account == subjects.OPERATOR:
        firms = [s for s in roster.subscribers.values() if s.users]
        answer["subscribers"] = [
            {"id": s.party, "broker": s.broker, **party(s.party)}
            | ({"users": [user(name) for name in s.users]} if s.party == query.subscriber else {})
            for s in firms
        ]
        return answer
    if query.subscriber not in (None, firm) or firm not in roster.subscribers:
        raise Refused("not_permitted", "a user may ask about its own subscriber only")
    answer |= {"id": firm, "broker": roster.subscribers[firm].broker, **party(firm)}
    if roster.is_administrator(account):
        answer["pags"] = [present(**structs.asdict(pag)) for pag in roster.pags.get(firm, [])]
    return answer | {"users": [user(name) for name in visible_users(account, None, roster)]}


def explanation(ledger: Ledger, account: str, query: queries.ExplainQuery, at: int) -> Fields:
    if why := _explained(ledger, account, Target(query.symbol, query.target, query.owner), at):
        return why
    user = f"{subscriber_of(account)}.{query.owner}" if query.owner else account
    text = f"{user} has no live intent in {query.symbol} with the id {query.target}"
    raise Refused("unknown_target", text)


def explanations(
    ledger: Ledger, account: str, query: queries.ExplanationsQuery, after: str, at: int
) -> Items:
    """Explain each target. One that is not live here is left out: it may be another shard's."""
    done = int(after) if after.isdecimal() else 0
    for number, target in enumerate(query.targets[done:], done + 1):
        yield str(number), _explained(ledger, account, target, at)


def _explained(ledger: Ledger, account: str, intent: Target, at: int) -> Fields | None:
    known, symbol = ledger.known, intent.symbol.upper()
    [user] = visible_users(account, intent.owner or account.partition(".")[2], known.roster)
    line = ledger.blotter.find(user, symbol, intent.target)
    if line is None or not isinstance(line.terms, NewIntent):
        return None
    cbbo = _cbbo(known, symbol)
    why = explain(line.terms, known.trading, cbbo, _is_fresh(known, at))
    return line.fields() | why | {"cbbo": quote_fields(cbbo)}


def symbols(known: DisseminationState, query: queries.SymbolsQuery, after: str, at: int) -> Items:
    for symbol in [query.symbol] if query.symbol else sorted(known.trading.listings):
        if symbol > after and known.trading.is_listed(symbol):
            listing = known.trading.listings[symbol]
            fields = {
                "symbol": symbol,
                "status": listing.status,
                "board_lot": listing.board_lot,
                "previous_close": optional_price(listing.previous_close),
                "last_sale": optional_price(listing.last_sale),
                "is_fresh": _is_fresh(known, at),
            }
            fields |= present(stated_board_lot=listing.stated_lot or None)
            yield symbol, fields | quote_fields(_cbbo(known, symbol))


def blotter(ledger: Ledger, account: str, query: queries.BlotterQuery, after: str) -> Items:
    wants_intents = isinstance(query, queries.IntentsQuery)
    last_user, _, last_seq = after.partition("/")
    for user in visible_users(account, query.owner, ledger.known.roster):
        if user < last_user:
            continue
        is_resumed = user == last_user and last_seq.removeprefix("-").isdecimal()
        skipped = int(last_seq) if is_resumed else -inf
        for line in ledger.blotter.users.get(user, {}).values():
            if (
                line.seq > skipped
                and isinstance(line.terms, NewIntent) == wants_intents
                and query.symbol in (None, line.terms.symbol)
            ):
                yield f"{user}/{line.seq}", line.fields()


def scorecards(
    known: DisseminationState,
    account: str,
    query: queries.ScorecardsQuery,
    after: str,
    at: int,
    roster: Roster,
) -> Items:
    cards, trading = known.scorecards, known.trading
    day = query.day or (date_of(trading.closed_at) if trading.session == "closed" else None)
    scores = cards.by_close.get(day, {}) if day else {}
    if day in (None, date_of(at)):
        scores = scores | cards.since_close
    users = None if account == subjects.REGULATOR else {*visible_users(account, None, roster)}
    return scorecard_rows(scores, users, query.symbol, after)


def positions(
    ledger: Ledger,
    account: str,
    query: queries.PositionsQuery,
    after: str,
    roster: Roster | None = None,
) -> Items:
    """How far each feed that the account may read has got."""
    roster = roster or ledger.known.roster
    feeds, role = ledger.known.feeds, role_of(account, roster)
    if query.feed == "trades":
        wanted = [subjects.TRADES + query.symbol] if query.symbol else sorted(feeds)
        wanted = [subject for subject in wanted if subject.startswith(subjects.TRADES)]
    elif query.feed == "routed" and role in queries.RoutedQuery.askers:
        wanted = [subjects.EXCHANGE_ORDERS]
    elif query.feed == "offmarket" and role in queries.OffMarketQuery.askers:
        wanted = [subjects.OFF_MARKET + subscriber_of(account)]
    elif query.feed == "reports" and role in queries.ReportsQuery.askers:
        wanted = [subjects.REPORTS + u for u in visible_users(account, None, roster)]
    else:
        raise Refused("not_permitted", f"{account} has no {query.feed} feed")
    for subject in wanted:
        if subject > after and (feed := ledger.known.find_feed(subject)).count:
            place = {"subject": subject, "shard": ledger.shard, "last": feed.count}
            yield subject, place | {"day_start": feed.day_start}


def _cbbo(known: DisseminationState, symbol: str) -> Cbbo:
    return known.quotes.get(symbol) or Cbbo(0, symbol, 0)


def _is_fresh(known: DisseminationState, at: int) -> bool:
    return not known.trading.settings.quote_timeout or at < known.fresh_until
