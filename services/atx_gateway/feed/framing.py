"""The feed's frames: 0x02, a header of 22 ASCII characters, a STAMP body, and 0x03."""

import asyncio
import re
from typing import NamedTuple

from atx.errors import AtxError
from atx_gateway.session import Fields
from atx_gateway.stamp.framing import encode_fields

HEADER_BYTES = 22
MAX_SEQ = 999_999_999

# The header's types. Only the first two are TSX's.
DATA = "  "
HEARTBEAT = "V "
GAP = "G "
DONE = "D "
ERROR = "E "

# Our tags, in the frames that are not data.
RUN, FIRST, LAST, TEXT = "9030", "9014", "9015", "160"

# The tags by which a reader knows a TradeReport that it has had.
TRADE_SEQ, CORRECTION = "9031", "183"

_RESENT_AT = 17
_HEADER = re.compile(rb"\x02([0-9]{4})([0-9]{9}| {9})...([01])0(..)..", re.DOTALL)
_FIELD = re.compile("\x1e([0-9.]+)=([^\x1c\x1d\x1e]*)")


class Frame(NamedTuple):
    """One message of the broadcast feed."""

    seq: int | None
    """Its number. A heartbeat, a part of a snapshot and the like have none."""
    type: str
    is_resent: bool
    fields: dict[str, str]
    """The frame's fields, by tag. Tag 6 names the class of a frame of data."""


def encode(seq: int | None, type: str, time: str, business: Fields) -> bytes:
    body = b"\x01%b\x1c%b\x1d" % (encode_fields([("56", time)]), encode_fields(business))
    number = " " * 9 if seq is None else f"{seq:09}"
    return b"\x02%b%b\x03" % (f"{HEADER_BYTES + len(body):04}{number}ATX00{type}AX".encode(), body)


def as_resent(frame: bytes) -> bytes:
    return b"%b1%b" % (frame[:_RESENT_AT], frame[_RESENT_AT + 1 :])


async def read_frame(stream: asyncio.StreamReader) -> Frame:
    """Read one frame. Raises AtxError if what comes is not one, and EOFError if the stream ends."""
    header = _HEADER.fullmatch(await stream.readexactly(1 + HEADER_BYTES))
    if header is not None and (length := int(header[1])) >= HEADER_BYTES:
        body = await stream.readexactly(length - HEADER_BYTES + 1)
        if body.endswith(b"\x03"):
            seq = int(header[2]) if header[2].strip() else None
            fields = dict(_FIELD.findall(body.decode(errors="replace")))
            return Frame(seq, header[4].decode("latin-1"), header[3] == b"1", fields)
    raise AtxError("what this port sends is not the broadcast feed")
