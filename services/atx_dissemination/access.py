"""Who is asking a query, and whose intents, orders and reports it may see."""

from atx import subjects
from atx.errors import Refused
from atx.messages.queries import Role
from atx.rules.roster import Roster
from atx.terms import subscriber_of


def role_of(account: str, roster: Roster) -> Role:
    match account:
        case "operator" | "exchange" | "regulator":
            return account
    if account == subjects.PUBLIC or account.startswith(subjects.MARKET_ACCOUNT):
        return "public"
    return "admin" if roster.is_administrator(account) else "trader"


def visible_users(account: str, owner: str | None, roster: Roster) -> list[str]:
    """R10: whose data the account may see: its own, or for an administrator, its subscriber's."""
    firm = subscriber_of(account)
    if not roster.is_administrator(account):
        if owner is not None and f"{firm}.{owner}" != account:
            raise Refused("not_permitted", "only an administrator may ask about another user")
        return [account]
    return sorted(roster.subscribers[firm].users) if owner is None else [f"{firm}.{owner}"]
