"""The answer to each object sent in."""

from atx.messages.message import Message


class Received(Message, tag="received"):
    """It is stored for good."""

    id: str | None = None


class Refusal(Message, tag="rejected"):
    reason: str
    text: str
    id: str | None = None


Receipt = Received | Refusal
