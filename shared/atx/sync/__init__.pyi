# `make reference` writes this file from the asyncio client. Change that, not this file.

from collections.abc import Iterator
from concurrent.futures import Future

from atx.sync.streams import Stream as Stream
from atx import AtxError as AtxError
from atx import ConnectionFailed as ConnectionFailed
from atx import NoAnswer as NoAnswer
from atx import Refused as Refused
from atx import SequenceWentBack as SequenceWentBack
from atx import SignInRefused as SignInRefused
from atx.client.administrator import LimitOptions
from atx.client.participant import Price
from atx.client.publishers import Level
from atx.client.publishers import RuleChanges
from atx.client.trader import Changes
from atx.client.trader import FirmUpChanges
from atx.client.trader import Options
from atx.dealer_sessions import DealerSessionInfo
from atx.dealer_sessions import SessionProtocol
from atx.health import ProcessStatus
from atx.listings import ListingPlan
from atx.messages import Cbbo
from atx.messages import Invited
from atx.messages import Receipt
from atx.messages import Rejected
from atx.messages import Report
from atx.messages import RoutedCancel
from atx.messages import RoutedReplace
from atx.messages import SealedReport
from atx.messages import TapeMessage
from atx.messages import Trade
from atx.messages.accounts import AccountReceipt
from atx.messages.answers import Explanation
from atx.messages.answers import Live
from atx.messages.answers import RejectedMatches
from atx.messages.answers import Scorecard
from atx.messages.answers import Summary
from atx.messages.answers import SymbolInfo
from atx.messages.answers import Target
from atx.messages.answers import VenueInfo
from atx.messages.feeds import BookInstruction
from atx.terms import AccountType
from atx.terms import SessionState
from atx.terms import Side
from atx.terms import SymbolState
from atx.venue import UserRole
from atx.written_numbers import DecimalMark
from collections.abc import Iterable
from collections.abc import Mapping
from collections.abc import Sequence
from datetime import date
from datetime import datetime
from pathlib import Path
from typing import Any
from typing import Self
from typing import Unpack
import ssl

class Observer:
    def __enter__(self) -> Self: ...
    def __exit__(self, *exception: object) -> None: ...
    def __init__(self, url: str | None=None, *, user: str | None=None, password: str | None=None, tls: ssl.SSLContext | None=None, timeout_s: float=30) -> None: ...
    @classmethod
    def connect(cls, url: str | None=None, **options: Any) -> Self:
        """Make a client and sign it in."""
    def close(self) -> None:
        """Close the connection and end its streams. Closing it again does nothing."""
    @property
    def account(self) -> str:
        """The name of the account that is signed in, such as `ALPHA.amy`."""
    @property
    def is_connected(self) -> bool:
        """Whether the connection is up now. While it is down, the client keeps reconnecting."""
    @property
    def is_closed(self) -> bool:
        """Whether the connection has ended for good, by `close()` or by a change of password."""
    def change_password(self, old_password: str, new_password: str, *, id: str | None=None) -> None:
        """Change this account's password, as a user, the operator or the regulator."""
    def trades(self, symbol: str | None=None, *, after: int | None=None) -> Stream[Trade]:
        """Follow the public trades. Each comes once and in order, through any reconnect."""
    def tape(self, symbol: str | None=None, *, after: int | None=None) -> Stream[TapeMessage]:
        """Follow the public trades as `trades` does, together with their busts and corrections."""
    def cbbo(self, symbol: str | None=None) -> Stream[Cbbo]:
        """Follow the changes of the CBBO from now on. `symbols()` has the present ones."""
    def notices(self) -> Stream[dict[str, Any]]:
        """Follow the operator's announcements from now on."""
    def off_market(self, *, after: Mapping[int, int] | None=None) -> Stream[SealedReport]:
        """Follow the reports of off-market trades that are sealed for this account."""
    def venue(self) -> VenueInfo:
        """Ask about the venue."""
    def symbols(self, symbol: str | None=None) -> list[SymbolInfo]:
        """List the symbols."""
    def history(self, symbol: str, day: date | None=None) -> list[Trade]:
        """Fetch a symbol's public trades, as busts and corrections have left them."""
    def summary(self, day: date | None=None, symbol: str | None=None) -> list[Summary]:
        """Add up a day's public trades."""
    def audit(self, day: date | None=None, *, start: date | str | None=None, end: date | str | None=None, events: Sequence[str] | None=None, subscriber: str | None=None, user: str | None=None, symbol: str | None=None, id: str | None=None) -> list[dict[str, Any]]:
        """Search the audit trail. Only the regulator may ask."""
    def rejected_matches(self, day: date | None=None) -> list[RejectedMatches]:
        """Work out each subscriber's rate of rejected matches. Only the regulator may ask."""
    def scorecards(self, symbol: str | None=None, day: date | None=None) -> list[Scorecard]:
        """Ask how invitations were answered: a user's own, a subscriber's, or the regulator all."""
    def query(self, query: Mapping[str, object]) -> dict[str, Any]:
        """Ask any query."""
    def query_all(self, query: Mapping[str, object]) -> Iterator[dict[str, Any]]:
        """Ask a query whose answer is a list, and follow it from page to page."""

class Client(Observer):
    def add_user(self, user: str, role: UserRole='trader', *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Add a user, as an administrator or the operator."""
    def disable_user(self, user: str, *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Sign another user out everywhere, keep it out, and cancel its intents and orders."""
    def enable_user(self, user: str, *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Let a disabled user in again, with a new password."""
    def reset_password(self, user: str, *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Give another user a new password, and sign it out everywhere. Its intents stay."""
    def submit(self, message: Mapping[str, object]) -> Future[Receipt]:
        """Queue one object behind all that were queued before it, and do not wait."""
    def send(self, message: Mapping[str, object]) -> None:
        """Send one object, and wait until it is stored for good."""
    def send_many(self, messages: Iterable[Mapping[str, object]]) -> list[Receipt]:
        """Send many objects in order, and wait for all their receipts."""
    def close(self) -> None:
        """End the reports and close the connection."""
    def new_id(self) -> str:
        """Make up an id for a request."""
    def cancel_on_disconnect(self, timeout_ms: int=..., *, adopt: str | None=None) -> str:
        """Have the venue cancel what this client enters from now on, if it closes or falls silent."""
    def keep_alive(self, lifeline: str, *, timeout_ms: int=..., id: str | None=None) -> str:
        """Give one sign of life for a lifeline of your own. `cancel_on_disconnect` needs none."""
    def drop_lifeline(self, lifeline: str, *, id: str | None=None) -> str:
        """Cancel at once what the loss of a lifeline would."""
    def subscriber_reports(self, *, after: Mapping[tuple[str, int], int] | None=None) -> Stream[Report]:
        """Follow the reports of all the subscriber's users, as an administrator."""
    def set_pags(self, pags: Sequence[Mapping[str, object]], *, id: str | None=None) -> str:
        """Set the subscriber's Priority Allocation Groups, as an administrator."""
    def set_routing(self, user: str, via_atx: bool, *, id: str | None=None) -> str:
        """Say whether a user's orders pass through ATX, as an administrator."""
    def set_limits(self, user: str | None=None, *, id: str | None=None, **limits: Unpack[LimitOptions]) -> str:
        """Set limits in place of those that were set before, as an administrator."""
    def kill(self, user: str | None=None, *, id: str | None=None) -> str:
        """Cancel everything of a user or the subscriber, and bar entry, as an administrator."""
    def release(self, user: str | None=None, *, id: str | None=None) -> str:
        """Release a kill switch that an administrator engaged."""
    def intent(self, symbol: str, side: Side, quantity: int, *, limit: Price, min_spread: Price=0, min_volume: int=0, min_fill: int | None=None, conditional: bool | None=None, meets_conditionals: bool | None=None, firm_up: str | None=None, account: AccountType='CL', id: str | None=None, **options: Unpack[Options]) -> str:
        """Enter an intent, which rests unseen until an order or another intent matches it."""
    def firm_up(self, invited: Invited, *, id: str | None=None, **changes: Unpack[FirmUpChanges]) -> str:
        """Answer an invitation with a firm intent, on the terms that its report states."""
    def order(self, symbol: str, side: Side, quantity: int, *, limit: Price | None=None, account: AccountType='CL', id: str | None=None, **options: Unpack[Options]) -> str:
        """Send an order through ATX. What no intent fills goes on to the Book."""
    def replace(self, symbol: str, target: str, *, id: str | None=None, **changes: Unpack[Changes]) -> str:
        """Change an intent or an order."""
    def cancel(self, symbol: str, target: str, *, owner: str | None=None, id: str | None=None) -> str:
        """Cancel an intent or an order."""
    def cancel_all(self, symbol: str | None=None, *, owner: str | None=None, id: str | None=None) -> str:
        """Cancel all this user's intents and orders or, for an administrator, the subscriber's."""
    def outcome(self, request: Mapping[str, object], wait_s: float=2) -> Report | None:
        """Send an intent, an order, a replace or a cancel, and wait for the report on it."""
    def reports(self, *, after: Mapping[int, int] | None=None) -> Stream[Report]:
        """Follow this user's reports. Each comes once and in order on its shard."""
    def intents(self, symbol: str | None=None, *, owner: str | None=None) -> list[Live]:
        """List this user's live intents or, for an administrator, the subscriber's."""
    def orders(self, symbol: str | None=None, *, owner: str | None=None) -> list[Live]:
        """List the orders that rest in the built-in Book, for the same users as `intents`."""
    def explain(self, symbol: str, target: str, *, owner: str | None=None) -> Explanation:
        """Ask why an intent is or is not eligible to match now."""
    def explanations(self, targets: Sequence[Target]) -> list[Explanation]:
        """Ask the same as `explain` of many intents at once."""

class ExternalBook(Observer):
    def submit(self, message: Mapping[str, object]) -> Future[Receipt]:
        """Queue one object behind all that were queued before it, and do not wait."""
    def send(self, message: Mapping[str, object]) -> None:
        """Send one object, and wait until it is stored for good."""
    def send_many(self, messages: Iterable[Mapping[str, object]]) -> list[Receipt]:
        """Send many objects in order, and wait for all their receipts."""
    def close(self) -> None:
        """Close the connection. A call that still waits for its receipt gets `ConnectionFailed`."""
    def new_id(self) -> str:
        """Make up an id for a request."""
    def orders(self, *, after: Mapping[int, int] | None=None) -> Stream[BookInstruction]:
        """Follow the routed orders, and their cancels and replaces."""
    def refusals(self, *, after: Mapping[int, int] | None=None) -> Stream[Rejected]:
        """Follow the venue's refusals of this Book's answers, such as a fill of too many shares."""
    def fill(self, order: BookInstruction, quantity: int, price: Price, *, trade_id: str | None=None, contra_broker: int | None=None, id: str | None=None) -> str:
        """Say that an order traded."""
    def cancel(self, order: BookInstruction, *, quantity: int | None=None, id: str | None=None) -> str:
        """Say that the Book has cancelled an order."""
    def expire(self, order: BookInstruction, *, quantity: int | None=None, id: str | None=None) -> str:
        """Say that an order has expired in the Book."""
    def confirm(self, replace: RoutedReplace, *, id: str | None=None) -> str:
        """Say that the Book has made the change that a replace asked for."""
    def refuse(self, request: RoutedCancel | RoutedReplace, text: str | None=None, *, reason: str | None=None, id: str | None=None) -> str:
        """Refuse a cancel or a replace."""

class MarketFeed(Observer):
    def __init__(self, url: str | None=None, *, timeout_s: float=3, **options: Any) -> None: ...
    def submit(self, message: Mapping[str, object]) -> Future[Receipt]:
        """Queue one object behind all that were queued before it, and do not wait."""
    def send(self, message: Mapping[str, object]) -> None:
        """Send one object, and wait until it is stored for good."""
    def send_many(self, messages: Iterable[Mapping[str, object]]) -> list[Receipt]:
        """Send many objects in order, and wait for all their receipts."""
    def close(self) -> None:
        """Close the connection. A call that still waits for its receipt gets `ConnectionFailed`."""
    def new_id(self) -> str:
        """Make up an id for a request."""
    def quote(self, symbol: str, bids: Iterable[Level], offers: Iterable[Level]) -> None:
        """Replace all that this market shows in a symbol."""
    def sale(self, symbol: str, price: Price, size: int) -> None:
        """Report a trade on this market."""
    def heartbeat(self) -> None:
        """Show that this market is alive, so that its quotes do not time out."""

class Operator(Observer):
    def add_user(self, user: str, role: UserRole='trader', *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Add a user, as an administrator or the operator."""
    def disable_user(self, user: str, *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Sign another user out everywhere, keep it out, and cancel its intents and orders."""
    def enable_user(self, user: str, *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Let a disabled user in again, with a new password."""
    def reset_password(self, user: str, *, subscriber: str | None=None, id: str | None=None) -> AccountReceipt:
        """Give another user a new password, and sign it out everywhere. Its intents stay."""
    def submit(self, message: Mapping[str, object]) -> Future[Receipt]:
        """Queue one object behind all that were queued before it, and do not wait."""
    def send(self, message: Mapping[str, object]) -> None:
        """Send one object, and wait until it is stored for good."""
    def send_many(self, messages: Iterable[Mapping[str, object]]) -> list[Receipt]:
        """Send many objects in order, and wait for all their receipts."""
    def close(self) -> None:
        """Close the connection. A call that still waits for its receipt gets `ConnectionFailed`."""
    def new_id(self) -> str:
        """Make up an id for a request."""
    def session(self, state: SessionState) -> None:
        """Change the trading session."""
    def status(self, symbol: str, state: SymbolState) -> None:
        """Halt a symbol, or let it trade again."""
    def rules(self, *, effective_at: datetime | str | None=None, **rules: Unpack[RuleChanges]) -> None:
        """Change one or more rules."""
    def list_symbol(self, symbol: str, previous_close: Price | None=None, board_lot: int | None=None) -> None:
        """List a symbol."""
    def load_symbols(self, file: Path | str | bytes, *, preview: bool=False, skip_bad_rows: bool=False, decimal: DecimalMark | None=None) -> ListingPlan:
        """List the symbols of a CSV file, and update those that are listed. It delists nothing."""
    def add_subscriber(self, subscriber: str, broker: int, administrator: str, *, id: str | None=None) -> AccountReceipt:
        """Add a subscriber with its first administrator, who can then add its other users."""
    def delist(self, symbol: str) -> None:
        """Delist a symbol, and cancel everything in it."""
    def corporate_action(self, symbol: str, previous_close: Price, *, effective_at: datetime | str | None=None) -> None:
        """Cancel everything in a symbol, clear its quotes and give it a new price, as for a split."""
    def bust(self, symbol: str, trade_id: str, text: str, *, id: str | None=None) -> None:
        """Undo a trade. It may be done until the next pre-open."""
    def correct(self, symbol: str, trade_id: str, text: str, *, price: Price | None=None, quantity: int | None=None, id: str | None=None) -> None:
        """Change a trade's price, lower its quantity, or both, until the next pre-open."""
    def kill(self, subscriber: str | None=None, user: str | None=None) -> None:
        """Cancel everything of a user, a subscriber or everybody, and bar entry until released."""
    def release(self, subscriber: str | None=None, user: str | None=None) -> None:
        """Release a kill switch that the operator engaged."""
    def confirm_clock(self) -> None:
        """Say that the services' wall clocks are right, and move the venue's time to them."""
    def plan_calendar(self) -> None:
        """Go to the calendar's session for now, and plan the coming sessions again."""
    def health(self, wait_s: float=0.5) -> list[ProcessStatus]:
        """Ask every service's process for its status."""
    def dealer_sessions(self, account: str | None=None) -> list[DealerSessionInfo]:
        """List the FIX and STAMP sessions that the gateways have stored."""
    def set_session_numbers(self, account: str, protocol: SessionProtocol, *, next_in: int | None=None, next_out: int | None=None, is_copy: bool=False) -> DealerSessionInfo:
        """Set the sequence numbers of a session that is not logged on. Set both to 1 to reset it."""
