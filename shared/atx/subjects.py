"""The public subjects, and the accounts that use them."""

import re
from zlib import crc32

CONTROL = "atx.control"
NOTICES = "atx.notices"
STATUS = "atx.status"
GATEWAYS = "atx.gateways"
EXCHANGE_ORDERS = "atx.exchange.orders"
EXCHANGE_REPORTS = "atx.exchange.reports"

# Each is followed by an account, a market, a symbol or a recipient.
INTAKE = "atx.intake."
REPORTS = "atx.reports."
QUERY = "atx.query."
ACCOUNTS = "atx.accounts."
MARKET = "atx.market."
TRADES = "atx.trades."
CBBO = "atx.cbbo."
OFF_MARKET = "atx.offmarket."

OPERATOR = "operator"
EXCHANGE = "exchange"
REGULATOR = "regulator"
PUBLIC = "public"
MARKET_ACCOUNT = "market."
VENUE_ACCOUNTS = (OPERATOR, EXCHANGE, REGULATOR, PUBLIC)
RESERVED_NAMES = (*VENUE_ACCOUNTS, "market")

_PLAIN_SUBJECT = re.compile(r"[!-)+-=?-~]{1,256}")  # printable, without wildcards


def service_account(service: str) -> str:
    """Name a service's account. It cannot clash, since no subscriber's id can hold a `~`."""
    return f"service~{service}"


def inbox_prefix(account: str) -> str:
    return f"_INBOX.{account}"


def is_own_inbox(reply: str, account: str) -> bool:
    """Whether a reply subject is in the account's own inbox.

    The sender picks the reply subject, so an answer must go nowhere else.
    """
    return reply.startswith(f"_INBOX.{account}.") and _PLAIN_SUBJECT.fullmatch(reply) is not None


def shard_of(symbol: str, shards: int) -> int:
    return crc32(symbol.encode()) % shards
