"""The venue's secrets: each account's password, and each off-market recipient's key."""

import secrets

from msgspec import Struct, field

from atx import sealing, subjects
from atx.errors import AtxError, quoted
from atx.faults import hint
from atx.register import Register
from atx.venue import Venue

FORMAT_VERSION = 1
DEPLOYER = subjects.service_account("deploy")
REGISTRAR = subjects.service_account("registrar")
RELOADER = subjects.service_account("reloader")
"""The registrar's sign-in to NATS's system account."""
SERVICES = (
    *("intake", "quotes", "matcher", "validator", "book", "dissemination"),
    *("gateway", "console"),
)


def accounts_of(venue: Venue) -> list[str]:
    markets = [subjects.MARKET_ACCOUNT + market for market in venue.venue.markets]
    services = [subjects.service_account(service) for service in SERVICES]
    services += [DEPLOYER, REGISTRAR, RELOADER]
    return [*venue.users(), *markets, *subjects.VENUE_ACCOUNTS, *services]


def new_password() -> str:
    return secrets.token_hex(20)


class Credentials(Struct):
    version: int = FORMAT_VERSION
    passwords: dict[str, str | None] = {}
    """Each account's password, or None if the account is revoked."""
    private_keys: dict[str, str] = {}
    """Each recipient's private key. None is ever dropped, so that an old report still opens."""
    cluster_password: str = ""
    known_keys: dict[str, str] = {}
    """Public keys, in a copy that must not hold the private ones."""
    register: Register = field(default_factory=Register)
    """The changes to accounts, kept here so that one write stores a change with its password."""

    def provide_for(self, file: Venue) -> None:
        """Give each of the venue's accounts a password, and each recipient a key, if it has none.

        An account that has left loses its password, and gets a new one if it comes back.
        """
        self.register.check_fits(file)
        venue = self.register.over(file)
        self.passwords = {a: self.passwords.get(a, new_password()) for a in accounts_of(venue)}
        for recipient in (
            subjects.EXCHANGE,
            subjects.REGULATOR,
            *(s.id for s in venue.subscribers),
        ):
            self.provide_key(recipient)
        self.cluster_password = self.cluster_password or new_password()

    def provide_key(self, recipient: str) -> None:
        self.private_keys.setdefault(recipient, sealing.new_key())

    def public_keys(self) -> dict[str, str]:
        own = {name: sealing.public_key(key) for name, key in self.private_keys.items()}
        return self.known_keys | own

    def only(self, *accounts: str) -> "Credentials":
        return Credentials(passwords={account: self.passwords[account] for account in accounts})

    def check_account(self, account: str) -> None:
        if account not in self.passwords:
            named = [name for name in self.passwords if "~" not in name]
            others = hint(account, named) or f"; there are {', '.join(named[:20])}"
            if not named:
                raise AtxError(
                    f"this folder is for {', '.join(self.passwords)}, not {quoted(account)}"
                )
            raise AtxError(f"this venue has no account {quoted(account)}{others}")

    def password(self, account: str) -> str:
        self.check_account(account)
        if account in self.register.disabled:
            raise AtxError(f"{account} is disabled; `atx enable-user` lets it in again")
        if (password := self.passwords[account]) is None:
            raise AtxError(f"{account} is revoked; `atx credentials --rotate` restores it")
        return password

    def private_key(self, recipient: str) -> str:
        if recipient not in self.private_keys:
            known = ", ".join(list(self.private_keys)[:20])
            raise AtxError(f"{quoted(recipient)} has no key; the recipients are {known}")
        return self.private_keys[recipient]
