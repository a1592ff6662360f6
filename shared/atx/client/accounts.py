"""The methods that change accounts, which ask the venue's registrar."""

import asyncio
import secrets
from contextlib import suppress

import msgspec

from atx import subjects
from atx.client.asker import RETRY_S, Asker
from atx.connection import NoResponders
from atx.errors import AtxError, NoAnswer, Refused
from atx.messages import Refusal
from atx.messages.accounts import AccountReceipt
from atx.messages.answers import Settings
from atx.venue import UserRole

ATTEMPT_S = 15.0
ABSENCE_S = 2.0
"""How long a registrar that is restarting is waited for."""
NO_REGISTRAR = (
    "no registrar is running, and only `atx up` and Docker Compose have one. On Kubernetes or a "
    "NATS of your own, the operator adds subscribers and users in the venue file, disables a user "
    "there with `disabled = true`, and gives a new password with `atx credentials ACCOUNT "
    "--rotate`. Then the operator applies it, as docs/accounts.md says"
)

_decode = msgspec.json.Decoder(AccountReceipt | Refusal).decode


async def ask_registrar(
    asker: Asker, type: str, id: str | None, **fields: object
) -> AccountReceipt:
    """Send a request to the registrar until it answers. The id makes a repeat safe."""
    connection, loop = asker.connection, asyncio.get_running_loop()
    id = secrets.token_hex(8) if id is None else id
    body = msgspec.json.encode({"type": type, "id": id, **fields})
    started, is_in_doubt = loop.time(), False
    while True:
        patience_s = asker.timeout_s
        try:
            reply = await connection.request(
                subjects.ACCOUNTS + connection.account, body, ATTEMPT_S
            )
        except NoResponders as error:
            answer = Refusal("unavailable", NO_REGISTRAR if connection.is_connected else str(error))
            if connection.is_connected and not is_in_doubt:
                patience_s = min(patience_s, ABSENCE_S)
        except NoAnswer:
            answer, is_in_doubt = Refusal("unavailable", ""), True
        else:
            if isinstance(decoded := _decode(reply), AccountReceipt):
                if type in ("add_user", "add_subscriber"):
                    await _until_listed(asker, decoded.account)
                return decoded
            if (answer := decoded).reason != "unavailable":
                raise Refused(answer.reason, answer.text)
        if loop.time() >= started + patience_s:
            if not is_in_doubt:
                raise Refused(answer.reason, answer.text)
            unanswered = NoAnswer(f"the change may be stored, so ask again with its id, {id!a}")
            unanswered.id = id
            raise unanswered
        await asyncio.sleep(RETRY_S)


async def _until_listed(asker: Asker, account: str) -> None:
    """Wait, for a limited time, until the queries list a new account.

    They lag the journal a little, and a sign-in to the console asks them for the account's role.
    """
    subscriber, _, user = account.partition(".")
    with suppress(AtxError, TimeoutError):
        async with asyncio.timeout(ATTEMPT_S):
            while True:
                answer = await asker.ask({"type": "settings", "subscriber": subscriber}, 0)
                settings = msgspec.json.decode(answer, type=Settings)
                firms = settings.subscribers or [settings]
                if any(one.id == user for firm in firms for one in firm.users or ()):
                    return
                await asyncio.sleep(RETRY_S)


class UserAccounts:
    """What an administrator does with its own subscriber's users, and the operator with any."""

    @property
    def _asker(self) -> Asker:
        raise NotImplementedError

    async def add_user(
        self,
        user: str,
        role: UserRole = "trader",
        *,
        subscriber: str | None = None,
        id: str | None = None,
    ) -> AccountReceipt:
        """Add a user, as an administrator or the operator.

        Args:
            user: The new user's id, such as `zoe`.
            role: `trader`, or `admin` for an administrator.
            subscriber: The user's subscriber, which only the operator must name.
            id: An id of your own for the request, with which it is safe to ask again.

        Returns:
            The user's `account` and `password`, once it can sign in.

        Raises:
            Refused: You may not, the id is taken, or the deployment has no registrar.
            NoAnswer: No answer came in time. Ask again with the exception's `id`.
            ConnectionFailed: The client is not connected.
        """
        fields = {"user": user, "role": role, "subscriber": subscriber}
        return await ask_registrar(self._asker, "add_user", id, **fields)

    async def disable_user(
        self, user: str, *, subscriber: str | None = None, id: str | None = None
    ) -> AccountReceipt:
        """Sign another user out everywhere, keep it out, and cancel its intents and orders.

        Args:
            user: The user's id.
            subscriber: The user's subscriber, which only the operator must name.
            id: An id of your own for the request, with which it is safe to ask again.

        Returns:
            The user's `account`, once it is signed out and the cancels are certain.

        Raises:
            Refused: You may not, there is no such user, or the deployment has no registrar.
            NoAnswer, ConnectionFailed: As for `add_user`.
        """
        return await ask_registrar(
            self._asker, "disable_user", id, user=user, subscriber=subscriber
        )

    async def enable_user(
        self, user: str, *, subscriber: str | None = None, id: str | None = None
    ) -> AccountReceipt:
        """Let a disabled user in again, with a new password.

        Args:
            user: The user's id.
            subscriber: The user's subscriber, which only the operator must name.
            id: An id of your own for the request, with which it is safe to ask again.

        Returns:
            The user's `account` and new `password`.

        Raises:
            Refused: You may not, the user is not disabled, or the deployment has no registrar.
            NoAnswer, ConnectionFailed: As for `add_user`.
        """
        return await ask_registrar(self._asker, "enable_user", id, user=user, subscriber=subscriber)

    async def reset_password(
        self, user: str, *, subscriber: str | None = None, id: str | None = None
    ) -> AccountReceipt:
        """Give another user a new password, and sign it out everywhere. Its intents stay.

        Args:
            user: The user's id.
            subscriber: The user's subscriber, which only the operator must name.
            id: An id of your own for the request, with which it is safe to ask again.

        Returns:
            The user's `account` and new `password`.

        Raises:
            Refused: You may not, there is no such user, or the deployment has no registrar.
            NoAnswer, ConnectionFailed: As for `add_user`.
        """
        fields = {"user": user, "subscriber": subscriber}
        return await ask_registrar(self._asker, "reset_password", id, **fields)
