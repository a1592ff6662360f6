"""R10 is enforced here: what each account may publish and subscribe to, and nothing else."""

from typing import Any, NamedTuple

from atx import subjects
from atx.journal import batch
from atx.runtime.deployment import CHANGED
from atx.runtime.streams import HISTORY, STORE, journal_stream
from atx.terms import subscriber_of
from atx.venue import User, Venue
from atx_cli.hosting.credentials import DEPLOYER, Credentials

PUBLIC_FEEDS = [subjects.TRADES + ">", subjects.CBBO + ">", subjects.NOTICES]
ANY_INBOX = "_INBOX.>"


class Rights(NamedTuple):
    publish: list[str]
    subscribe: list[str]


def nats_users(venue: Venue, credentials: Credentials) -> list[dict[str, Any]]:
    users, entries = venue.users(), []
    for account, password in credentials.passwords.items():
        if password is not None:
            rights = _rights(account, users.get(account), venue)
            inbox = f"{subjects.inbox_prefix(account)}.>"
            allowed = {
                "publish": {"allow": rights.publish},
                "subscribe": {"allow": [inbox, *rights.subscribe]},
            }
            entries.append({"user": account, "password": password, "permissions": allowed})
    return entries


def _rights(account: str, user: User | None, venue: Venue) -> Rights:
    if account == DEPLOYER:
        return Rights(["atx.store.>", "atx.service.>", "$JS.API.>", "$JS.FC.>"], [])
    if account.startswith(prefix := subjects.service_account("")):
        return _service_rights(account.removeprefix(prefix), venue)
    own = _own_rights(account, user)
    return Rights([subjects.QUERY + account, *own.publish], [*PUBLIC_FEEDS, *own.subscribe])


def _own_rights(account: str, user: User | None) -> Rights:
    off_market = subjects.OFF_MARKET + subscriber_of(account)
    if user is not None:
        whose = f"{subscriber_of(account)}.*" if user.role == "admin" else account
        return Rights([subjects.INTAKE + account], [subjects.REPORTS + whose, off_market])
    match account:
        case subjects.OPERATOR:
            return Rights([subjects.CONTROL, subjects.STATUS], [])
        case subjects.EXCHANGE:
            feeds = [subjects.EXCHANGE_ORDERS, subjects.REPORTS + account, off_market]
            return Rights([subjects.EXCHANGE_REPORTS], feeds)
        case subjects.REGULATOR:
            return Rights([], [off_market])
        case subjects.PUBLIC:
            return Rights([], [])
    return Rights([subjects.MARKET + account.removeprefix(subjects.MARKET_ACCOUNT)], [])


def _service_rights(service: str, venue: Venue) -> Rights:
    """Each may write its own subjects of the journal, and no other's."""
    reads_store = ["$JS.API.INFO", f"$JS.API.STREAM.MSG.GET.{STORE}"]
    answers = f"{subjects.inbox_prefix(subjects.OPERATOR)}.>"
    if service == "console":
        return Rights([answers], [subjects.STATUS])
    if service == "gateway":
        return Rights([*reads_store, answers, "atx.store.gateway.>"], [CHANGED, subjects.STATUS])
    publish = [*reads_store, "atx.service.>", ANY_INBOX]
    subscribe = ["atx.service.>", subjects.STATUS]
    for stream in map(journal_stream, range(venue.venue.shards)):
        publish.append(f"$JS.API.STREAM.MSG.GET.{stream}")
        if service != batch.INTAKE:
            publish += [f"$JS.API.CONSUMER.CREATE.{stream}.*", "$JS.FC.>"]

    edges = {
        batch.INTAKE: [f"{batch.INTAKE}.*", batch.CONTROL, batch.CLOCK],
        batch.QUOTES: [batch.FEEDS],
    }.get(service, [])
    for edge in edges:
        publish += [f"atx.shard.*.{edge}", f"atx.store.edge.{edge}"]
    if service == batch.INTAKE:
        subscribe += [subjects.INTAKE + ">", subjects.CONTROL, subjects.EXCHANGE_REPORTS]
    else:
        publish += [f"atx.shard.*.{service}", f"atx.store.snapshot.{service}.>"]
    if service == batch.QUOTES:
        subscribe.append(subjects.MARKET + "*")
    elif service == batch.DISSEMINATION:
        subscribe.append(subjects.QUERY + ">")
        publish += [*PUBLIC_FEEDS, subjects.REPORTS + ">", subjects.OFF_MARKET + "*"]
        publish += [subjects.EXCHANGE_ORDERS, "atx.history.>", f"$JS.API.STREAM.MSG.GET.{HISTORY}"]
    return Rights(list(dict.fromkeys(publish)), subscribe)
