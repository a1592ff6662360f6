"""R10 is enforced here: what each account may publish and subscribe to, and nothing else."""

from typing import Any, NamedTuple

from atx import subjects
from atx.journal import batch
from atx.runtime import high_water, timekeeper
from atx.runtime.deployment import CHANGED, GATEWAYS_COPY, SUBJECT
from atx.runtime.lease import lease_subject
from atx.runtime.monitors.nodes import info_subject, watched_streams
from atx.runtime.monitors.roster import HEARTBEATS
from atx.runtime.relay.inbox import relay_subject
from atx.runtime.searching import SEARCH
from atx.runtime.streams import HISTORY, MARKS, SESSIONS, STORE, journal_stream, subjects_of
from atx.terms import subscriber_of
from atx.venue import MAX_SHARDS, User, Venue
from atx_dissemination.query_server import ASK
from atx_gateway.lock import SUBJECTS as SESSION_LOCKS
from atx_gateway.store import SUBJECTS as GATEWAY_SUBJECTS
from atx_host.credentials import DEPLOYER, REGISTRAR, RELOADER, Credentials
from atx_quotes.receipts import CONSOLIDATED

PUBLIC_FEEDS = [subjects.TRADES + ">", subjects.CBBO + ">", subjects.NOTICES]
ANY_INBOX = "_INBOX.>"
FIND_SERVERS = "$SYS.REQ.SERVER.PING.IDZ"
RELOAD_SERVER = "$SYS.REQ.SERVER.*.RELOAD"


class Rights(NamedTuple):
    publish: list[str]
    subscribe: list[str]


def nats_users(venue: Venue, credentials: Credentials) -> list[dict[str, Any]]:
    users = credentials.register.over(venue).users()
    left_out = {RELOADER, *(account for account, user in users.items() if user.disabled)}
    return [
        _nats_user(account, password, _rights(account, users.get(account)))
        for account, password in credentials.passwords.items()
        if password is not None and account not in left_out
    ]


def system_users(credentials: Credentials) -> list[dict[str, Any]]:
    """Return the users of NATS's system account, which has only the reloader."""
    password, rights = (
        credentials.passwords.get(RELOADER),
        Rights([FIND_SERVERS, RELOAD_SERVER], []),
    )
    return [_nats_user(RELOADER, password, rights)] if password else []


def _nats_user(account: str, password: str, rights: Rights) -> dict[str, Any]:
    allowed = {
        "publish": {"allow": rights.publish},
        "subscribe": {"allow": [_inbox(account), *rights.subscribe]},
    }
    return {"user": account, "password": password, "permissions": allowed}


def _rights(account: str, user: User | None) -> Rights:
    if account == REGISTRAR:
        stored = [SUBJECT, f"{SUBJECT}.*", GATEWAYS_COPY, f"{GATEWAYS_COPY}.*", CHANGED]
        read = map(_reads, [STORE, SESSIONS, *map(journal_stream, range(MAX_SHARDS))])
        return Rights([*stored, *read, ANY_INBOX], [subjects.ACCOUNTS + ">"])
    if account == DEPLOYER:
        written = map(subjects_of, (STORE, SESSIONS, HISTORY, MARKS))
        return Rights([*written, "atx.shard.>", "atx.service.>", "$JS.>"], [])
    if account.startswith(prefix := subjects.service_account("")):
        service = account.removeprefix(prefix)
        rights = _service_rights(service)
        return Rights([*rights.publish, HEARTBEATS + service], rights.subscribe)
    own = _own_rights(account, user)
    asked = [subjects.QUERY + account, subjects.ACCOUNTS + account]
    return Rights([*asked, *own.publish], [*PUBLIC_FEEDS, *own.subscribe])


def _own_rights(account: str, user: User | None) -> Rights:
    off_market = subjects.OFF_MARKET + subscriber_of(account)
    if user is not None:
        whose = f"{subscriber_of(account)}.*" if user.role == "admin" else account
        return Rights([subjects.INTAKE + account], [subjects.REPORTS + whose, off_market])
    match account:
        case subjects.OPERATOR:
            return Rights([subjects.CONTROL, subjects.STATUS, subjects.GATEWAYS], [])
        case subjects.EXCHANGE:
            feeds = [subjects.EXCHANGE_ORDERS, subjects.REPORTS + account, off_market]
            return Rights([subjects.EXCHANGE_REPORTS], feeds)
        case subjects.REGULATOR:
            return Rights([], [off_market])
        case subjects.PUBLIC:
            return Rights([], [])
    return Rights([subjects.MARKET + account.removeprefix(subjects.MARKET_ACCOUNT)], [])


def _service_rights(service: str) -> Rights:
    """Return a service's rights. It may write its own subjects of the journal, and no other's."""
    answers = _inbox(subjects.OPERATOR)
    if service == "console":
        return Rights([answers], [subjects.STATUS])
    if service == "gateway":
        reading = [_reads(SESSIONS), _describes(SESSIONS), _reads(MARKS)]
        locks, gateways = SESSION_LOCKS + "*", _inbox(subjects.service_account(service))
        return Rights(
            [answers, *reading, GATEWAY_SUBJECTS + ">", locks, gateways],
            [CHANGED, subjects.STATUS, subjects.GATEWAYS, locks],
        )

    edges = {
        batch.INTAKE: [f"{batch.INTAKE}.*", batch.CONTROL, batch.CLOCK],
        batch.QUOTES: [batch.FEEDS],
    }.get(service, [])
    leases = [lease_subject(name) for name in (f"{service}.*", *edges)]
    peers = [_inbox(subjects.service_account(service)), _inbox(DEPLOYER)]
    publish, subscribe = (
        [answers, *peers, *leases, timekeeper.SUBJECT, _reads(STORE)],
        [CHANGED, subjects.STATUS, timekeeper.SUBJECT, *leases],
    )
    streams = [journal_stream(shard) for shard in range(MAX_SHARDS)]  # a reshard needs no more
    publish += map(_reads, [*streams, MARKS])
    publish += [high_water.SUBJECT, *map(_describes, [*streams, STORE, HISTORY, SESSIONS])]
    for edge in edges:
        publish += ["$JS.API.INFO", ANY_INBOX, f"atx.shard.*.{edge}", f"atx.store.edge.{edge}"]
    if service == batch.INTAKE:
        subscribe += [subjects.INTAKE + ">", subjects.CONTROL, subjects.EXCHANGE_REPORTS]
        subscribe.append(HEARTBEATS + "*")
        publish.append(SEARCH + "*")
        publish += [lease_subject(f"{name}.*") for name in (batch.MATCHER, batch.DISSEMINATION)]
        publish += map(info_subject, watched_streams(MAX_SHARDS))
    else:
        publish += ["$JS.FC.>", *(f"$JS.API.CONSUMER.CREATE.{stream}.*" for stream in streams)]
        publish += [batch.journal_filter("*", service), f"atx.store.snapshot.{service}.>"]
        subscribe.append(f"atx.service.snapshot.*.{service}")
    if service == batch.MATCHER:
        publish.append(relay_subject("*", "*"))
        publish.append(_inbox(subjects.service_account(batch.INTAKE)))  # for the clock's roll call
    elif service in (batch.VALIDATOR, batch.DISSEMINATION):
        subscribe.append(relay_subject(service, "*"))
    if service == batch.VALIDATOR:  # release 0.1.0 still runs for a while under the new rights
        publish.append(batch.journal_subject("*", service))
    if service == batch.QUOTES:
        subscribe += [subjects.MARKET + "*", CONSOLIDATED + "*"]
        publish.append(CONSOLIDATED + "*")
    elif service == batch.DISSEMINATION:
        subscribe += [subjects.QUERY + ">", ASK + "*", SEARCH + "*"]
        publish.append(SEARCH + "*")
        publish += [*PUBLIC_FEEDS, subjects.REPORTS + ">", subjects.OFF_MARKET + "*", ASK + "*"]
        publish += [ANY_INBOX, subjects.EXCHANGE_ORDERS, "atx.history.>", _reads(HISTORY)]
    return Rights(list(dict.fromkeys(publish)), list(dict.fromkeys(subscribe)))


def _inbox(account: str) -> str:
    return f"{subjects.inbox_prefix(account)}.>"


def _describes(stream: str) -> str:
    return f"$JS.API.STREAM.INFO.{stream}"


def _reads(stream: str) -> str:
    return f"$JS.API.STREAM.MSG.GET.{stream}"
