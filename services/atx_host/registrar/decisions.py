"""Who may change which account, and what each request does to the credentials. No I/O."""

import re
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from typing import assert_never, cast

from atx.errors import FileError, Refused
from atx.messages.accounts import (
    MAX_PASSWORD_CHARACTERS,
    MIN_PASSWORD_CHARACTERS,
    AboutUser,
    AccountReceipt,
    AccountRequest,
    AddSubscriber,
    AddUser,
    ChangePassword,
    DisableUser,
    EnableUser,
    ResetPassword,
)
from atx.messages.schema import tag_of
from atx.register import AccountAction, AccountChange
from atx.subjects import OPERATOR, REGULATOR, RESERVED_NAMES
from atx.terms import ANONYMOUS_BROKER, subscriber_of
from atx.times import SECOND
from atx.venue import MAX_USERS, UserRole, Venue
from atx_host.credentials import Credentials, new_password

MAX_ADDED_USERS = 200
"""The most users that one subscriber's administrators may add, so that no firm fills the venue."""
MAX_CHANGES_A_MINUTE = 120
"""Each subscriber's limit. Every change has NATS and each service read their settings again."""

_PASSWORD = re.compile(rf"(?! )[ -~]{{{MIN_PASSWORD_CHARACTERS},{MAX_PASSWORD_CHARACTERS}}}(?<! )")


class WrongPassword(Refused):
    def __init__(self) -> None:
        super().__init__("invalid_field", "`old_password` is not your password")


@dataclass
class Decision:
    """Decides one request, and changes the credentials. After a refusal, do not save them."""

    credentials: Credentials
    file: Venue
    by: str
    at: int

    def __post_init__(self) -> None:
        self._register = self.credentials.register
        self._venue = self._register.over(self.file)
        self._users = self._venue.users()

    def make(self, request: AccountRequest) -> AccountReceipt:
        """Carry out the request and return its receipt, or raise Refused."""
        action = cast(AccountAction, tag_of(type(request)))
        id = request.id or secrets.token_hex(8)
        change = AccountChange(self.at, self.by, id, action, self._account_in(request))
        if isinstance(request, AddUser):
            change.role = request.role
        elif isinstance(request, AddSubscriber):
            change.role, change.broker = "admin", request.broker
        if not self._is_repeat(change):
            self._check_rate()
            self._apply(request, change.account)
            self._register.note(change)
        is_issued = not isinstance(request, DisableUser | ChangePassword)
        password = self.credentials.passwords.get(change.account) if is_issued else None
        return AccountReceipt(id, change.account, password)

    def _account_in(self, request: AccountRequest) -> str:
        """The account that the request concerns, if the sender may ask this of it."""
        sender = self._users.get(self.by)
        # It may have lost its rights while the request waited.
        is_in = self.by in (OPERATOR, REGULATOR) or (sender is not None and not sender.disabled)
        if not is_in or not self.credentials.passwords.get(self.by):
            raise Refused("not_permitted", f"{self.by} may change no account")
        if isinstance(request, ChangePassword):
            return self.by
        if isinstance(request, AboutUser):
            return f"{self._subscriber_in(request)}.{request.user}"
        if self.by != OPERATOR:
            raise Refused("not_permitted", "only the operator may add a subscriber")
        return f"{request.subscriber}.{request.administrator}"

    def _subscriber_in(self, request: AboutUser) -> str:
        named = request.subscriber
        if self.by == OPERATOR:
            if named is None:
                raise Refused("invalid_field", "`subscriber` is required of the operator")
            if all(firm.id != named for firm in self._venue.subscribers):
                raise Refused("invalid_field", f"`subscriber` names {named}, who is no subscriber")
            return named
        if self.by not in self._users or self._users[self.by].role != "admin":
            raise Refused("not_permitted", "only an administrator may change another account")
        if named not in (None, subscriber_of(self.by)):
            raise Refused("not_permitted", "an administrator may change only its own firm's users")
        return subscriber_of(self.by)

    def _is_repeat(self, change: AccountChange) -> bool:
        """Whether the request repeats the account's last change, and so is only answered again.

        Any other reuse of an id is refused, since a later password is not the sender's to see.
        """
        changes = self._register.changes
        first = next((c for c in changes if (c.by, c.id) == (change.by, change.id)), None)
        if first is None:
            return False
        last = next((c for c in reversed(changes) if c.account == change.account), None)
        asked = change.action, change.role, change.broker
        if last is not first or (first.action, first.role, first.broker) != asked:
            raise Refused("duplicate_id", "an earlier request had this id; this changed nothing")
        return True

    def _check_rate(self) -> None:
        firm, since = subscriber_of(self.by), self.at - 60 * SECOND
        recent = [c for c in self._register.changes if since < c.at <= self.at]
        if sum(subscriber_of(change.by) == firm for change in recent) >= MAX_CHANGES_A_MINUTE:
            text = f"{firm} may make {MAX_CHANGES_A_MINUTE} changes a minute; wait, and ask again"
            raise Refused("rate_limited", text)

    def _apply(self, request: AccountRequest, account: str) -> None:
        match request:
            case AddSubscriber():
                self._add_subscriber(request.subscriber, request.broker)
                self._add_user(account, "admin")
            case AddUser():
                self._add_user(account, request.role)
            case DisableUser():
                self._disable(account)
            case EnableUser():
                self._enable(account)
            case ResetPassword():
                self._reset(account)
            case ChangePassword():
                self._change_password(request)
            case _:
                assert_never(request)

    def _add_subscriber(self, id: str, broker: int) -> None:
        firms = self._venue.subscribers
        if taken := _alike(id, [*RESERVED_NAMES, *(firm.id for firm in firms)]):
            raise Refused("invalid_field", f"`subscriber` must be new, and there is a {taken}")
        holders = {ANONYMOUS_BROKER: "anonymous trades"} | {f.broker: f.id for f in firms}
        if broker in holders:
            raise Refused("invalid_field", f"`broker` {broker} is the number of {holders[broker]}")
        self._register.brokers[id] = broker
        self.credentials.provide_key(id)

    def _add_user(self, account: str, role: UserRole) -> None:
        firm, roles = subscriber_of(account), self._register.roles
        if taken := _alike(account, (name for name in self._users if subscriber_of(name) == firm)):
            way = "; enable it instead" if self._users[taken].disabled else ""
            raise Refused("invalid_field", f"`user` must be new, and there is a {taken}{way}")
        added = sum(subscriber_of(name) == firm for name in roles)
        if self.by != OPERATOR and added >= MAX_ADDED_USERS:
            text = f"administrators may add {MAX_ADDED_USERS} users; ask the operator for more"
            raise Refused("limit_exceeded", text)
        if max(len(self._users), len(roles)) >= MAX_USERS:
            raise Refused("limit_exceeded", "the venue has no room for another user")
        roles[account] = role
        self._register.disabled.pop(account, None)  # that of a user whom the file no longer has
        try:
            self._register.check_fits(self.file)
        except FileError:  # its text may name other firms
            raise Refused("invalid_field", "`user` is taken as a name in FIX") from None
        self.credentials.passwords[account] = new_password()

    def _disable(self, account: str) -> None:
        """Disable another user's account.

        Nobody disables itself, so a firm's administrators cannot leave it without one.
        """
        self._check_another(account, "another administrator or the operator can disable you")
        if self._register.disabled.get(account) != OPERATOR:
            self._register.disabled[account] = self.by

    def _enable(self, account: str) -> None:
        self._check_another(account, "you are not disabled")
        if not self._users[account].disabled:
            raise Refused("invalid_field", f"`user` names {account}, who is not disabled")
        if (in_file := self.file.users().get(account)) and in_file.disabled:
            raise Refused("not_permitted", f"the venue file disables {account}")
        if self._register.disabled.pop(account) == OPERATOR != self.by:
            raise Refused("not_permitted", f"the operator disabled {account}, and must enable it")
        self._issue_password(account)

    def _reset(self, account: str) -> None:
        self._check_another(account, "change your own password by giving the old one")
        if self._users[account].disabled:
            raise Refused("invalid_field", f"`user` names {account}, who is disabled; enable it")
        self._issue_password(account)

    def _issue_password(self, account: str) -> None:
        if self.credentials.passwords.get(account) is None and self.by != OPERATOR:
            raise Refused("not_permitted", f"the operator revoked {account}, and must restore it")
        self.credentials.passwords[account] = new_password()

    def _check_another(self, account: str, if_own: str) -> None:
        if account == self.by:
            raise Refused("not_permitted", f"this is your own account: {if_own}")
        if account not in self._users:
            firm, _, user = account.partition(".")
            raise Refused("invalid_field", f"`user` names {user}, no user of {firm}")

    def _change_password(self, request: ChangePassword) -> None:
        old, new = self.credentials.password(self.by), request.new_password
        if not secrets.compare_digest(request.old_password.encode(), old.encode()):
            raise WrongPassword
        if not _PASSWORD.fullmatch(new):
            fault = (
                f"must be {MIN_PASSWORD_CHARACTERS} to {MAX_PASSWORD_CHARACTERS} printable ASCII "
                "characters, with no space at either end"
            )
        elif new.startswith("$2"):
            fault = "cannot start with $2, which NATS takes for a bcrypt hash"
        elif new == old:
            fault = "must differ from the old one"
        else:
            self.credentials.passwords[self.by] = new
            return
        raise Refused("invalid_field", f"`new_password` {fault}")


def _alike(name: str, names: Iterable[str]) -> str | None:
    """Find a name that equals `name` if case is ignored, since the two would be confused."""
    return next((other for other in names if other.lower() == name.lower()), None)
