"""The accounts that were added or disabled while the venue ran. They lie over the venue file."""

from typing import Literal

from msgspec import Struct, structs

from atx.errors import FileError
from atx.terms import subscriber_of
from atx.venue import Subscriber, User, UserRole, Venue, check_subscribers

KEPT_CHANGES = 1_000

AccountAction = Literal[
    "add_subscriber",
    "add_user",
    "disable_user",
    "enable_user",
    "reset_password",
    "change_password",
    "revoke_password",
]


class AccountChange(Struct, omit_defaults=True):
    """What the audit trail is to say of one change. It never holds a password."""

    at: int
    by: str
    """The account that asked."""
    id: str
    action: AccountAction
    account: str
    role: UserRole | None = None
    broker: int | None = None


class Register(Struct, omit_defaults=True):
    revision: int = 0
    """Counts the changes, so that of two copies the newer is known."""
    brokers: dict[str, int] = {}
    """The broker number of each subscriber that was added."""
    roles: dict[str, UserRole] = {}
    """The role of each user that was added."""
    disabled: dict[str, str] = {}
    """For each disabled user, the account that disabled it."""
    changes: list[AccountChange] = []
    """The latest changes, oldest first."""

    def note(self, change: AccountChange) -> None:
        self.revision += 1
        self.changes = [*self.changes, change][-KEPT_CHANGES:]

    def changes_after(self, revision: int) -> list[AccountChange]:
        return self.changes[revision - self.revision :] if revision < self.revision else []

    def over(self, file: Venue) -> Venue:
        """The venue that is in force. What the file says of a subscriber or a user comes first."""
        if not (self.brokers or self.roles or self.disabled):
            return file
        firms = {firm.id: structs.replace(firm, users=[*firm.users]) for firm in file.subscribers}
        for id, broker in self.brokers.items():
            firms.setdefault(id, Subscriber(id, broker))
        in_file = file.users()
        for account, role in self.roles.items():
            if account not in in_file and (firm := firms.get(subscriber_of(account))):
                firm.users.append(User(account.partition(".")[2], role))
        for firm in firms.values():
            for place, user in enumerate(firm.users):
                if f"{firm.id}.{user.id}" in self.disabled:
                    firm.users[place] = structs.replace(user, disabled=True)
        return structs.replace(file, subscribers=list(firms.values()))

    def check_fits(self, file: Venue) -> None:
        """Raises FileError if the file uses a broker number or a name that is taken here."""
        try:
            check_subscribers(self.over(file))
        except ValueError as error:
            added = ", ".join(f"{id} (broker {broker})" for id, broker in self.brokers.items())
            raise FileError(
                f"the venue file does not fit with what was added while the venue ran: {error}"
                + (f". The added subscribers are {added}" if added else "")
            ) from None


def newest(*registers: Register) -> Register:
    return max(registers, key=lambda register: register.revision)
