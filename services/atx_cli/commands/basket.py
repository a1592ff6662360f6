"""`atx basket`."""

import asyncio
import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal

from atx import Client, NoAnswer
from atx.baskets import BasketRow, read_basket
from atx.errors import AtxError, quoted
from atx.messages import Accepted, Refusal, Rejected
from atx.terms import AccountType
from atx_cli.showing import Format, show_rows
from atx_cli.sign_in import ANYONE, PATIENCE_S, SignIn

COLUMNS = "line id type side quantity symbol limit account outcome"


async def basket(
    file: Path,
    /,
    *,
    kind: Literal["intent", "order"] | None = None,
    account: AccountType = "CL",
    id: str | None = None,
    preview: bool = False,
    format: Format = "table",
    sign_in: SignIn = ANYONE,
) -> None:
    """Send each row of a CSV file as an intent or an order. If any row is bad, none is sent.

    Each row needs a symbol, a side, a quantity and a limit, which is `market` for a market order.
    Under a line of headings, it may also have a kind and any flag of `atx intent`.

    Parameters
    ----------
    file
        The file, with commas, semicolons or tabs between its cells; or - for standard input.
    kind
        What the rows are, where the file does not say.
    account
        Their type of account, where the file does not say.
    id
        The basket's id, to which each row adds its line. With the same one, a retry is safe.
    preview
        Check the rows and show them, and send nothing.
    """
    async with sign_in.client(Client) as me:
        listed = {symbol.symbol for symbol in await me.symbols()}
        id = id or me.new_id()
        rows, unread = read_basket(file, {"type": kind, "account": account}, id, listed)
        if unread:
            print(f"These columns are not read: {', '.join(map(quoted, unread))}", file=sys.stderr)
        bad = sum(bool(row.fault) for row in rows)
        outcomes = (
            [row.fault or "ok" for row in rows] if bad or preview else await _send(me, rows, id)
        )
    shown = zip(rows, outcomes, strict=True)
    table = [{"line": row.line, **row.request, "outcome": outcome} for row, outcome in shown]
    show_rows(COLUMNS.split(), table, format)
    if bad:
        raise AtxError(f"{bad} of the {len(rows)} rows cannot be sent, so none was")
    if refused := sum(outcome.startswith("rejected") for outcome in outcomes):
        raise AtxError(f"the venue rejected {refused} of the {len(rows)} rows, and took the rest")


async def _send(me: Client, rows: list[BasketRow], basket_id: str) -> list[str]:
    try:
        receipts = await me.send_many([row.request for row in rows])
    except NoAnswer:
        raise AtxError(
            f"no receipt came, and some rows may be stored: send it again with --id {basket_id}"
        ) from None
    keys = [(row.request["id"], row.request["symbol"]) for row in rows]
    outcomes = {
        key: f"rejected: {receipt.text}"
        for key, receipt in zip(keys, receipts, strict=True)
        if isinstance(receipt, Refusal)
    }
    undecided = set(keys) - outcomes.keys()
    with suppress(TimeoutError):
        async with asyncio.timeout(PATIENCE_S):
            while undecided:
                report = await anext(me.reports())
                key = report.id, report.symbol
                if key in undecided and isinstance(report, Accepted | Rejected):
                    undecided.remove(key)
                    outcomes[key] = _outcome(report)
    return [outcomes.get(key, "received") for key in keys]


def _outcome(report: Accepted | Rejected) -> str:
    if isinstance(report, Accepted):
        return "accepted"
    return "sent before" if report.reason == "duplicate_id" else f"rejected: {report.text}"
