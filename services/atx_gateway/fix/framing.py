"""FIX's tag=value framing. Text is Latin-1, so every byte that comes in can be echoed."""

import re
from zlib import adler32

from atx_gateway.session.message import (
    MAX_MESSAGE_BYTES,
    Fields,
    Garbled,
    OversizeError,
    Parser,
    WireMessage,
)
from atx_gateway.timestamps import TimeFormat

TIME = TimeFormat("%Y%m%d-%H:%M:%S", point=".")

# A data field may hold any byte, so its length comes just before it. These are all of FIX 4.4's.
DATA_AFTER_LENGTH = {"90": "91", "93": "89", "95": "96", "212": "213"} | {
    str(tag): str(tag + 1) for tag in (*range(348, 366, 2), 445, 618, 621)
}
_DATA_TAGS = frozenset(DATA_AFTER_LENGTH.values())

_START = b"8=FIX"
_HEADER = re.compile(rb"8=(FIX[.0-9T]{1,8})\x019=(?:([0-9]{1,10})\x01|[0-9]{11})")
_MAX_HEADER_BYTES = 27
_TRAILERS = [b"10=%03d\x01" % checksum for checksum in range(256)]
_TRAILER_BYTES = len(_TRAILERS[0])
_TAG = "(-?[0-9]{1,9})="
_NEXT_TAG = re.compile(_TAG)
_FIELD = re.compile(f"\x01{_TAG}([^\x01]*)")


class FixParser(Parser):
    """Cuts a byte stream into FIX messages.

    A message's `pairs` run from MsgType to just before CheckSum. `fields` also has tag 8.
    """

    def next_frame(self) -> WireMessage | Garbled | None:
        buffer = self.buffer
        if not (header := _HEADER.match(buffer)):
            return self._find_header()
        if header[2] is None or (length := int(header[2])) > MAX_MESSAGE_BYTES:
            raise OversizeError
        end = header.end() + length
        size = end + _TRAILER_BYTES
        if len(buffer) < size:
            return None
        # Skip the whole declared length, so that a message quoted in a data field is never acted
        # on.
        if not buffer.startswith(b"\x0110=", end - 1):
            return self._skip(end, "BodyLength (9) is wrong")
        if not buffer.startswith(_trailer(buffer[:end]), end):
            return self._skip(end, "CheckSum (10) is wrong")
        text = buffer[header.end() - 1 : end - 1].decode("latin-1")
        pairs: Fields = _FIELD.findall(text)
        fields = dict(pairs)
        if len(pairs) != text.count("\x01") or not _DATA_TAGS.isdisjoint(fields):
            pairs = _split_with_data(text[1:] + "\x01")
            fields = dict(pairs)
        if not pairs or pairs[0][0] != "35":
            return self._skip(size, "the fields must be tag=value, starting with 8, 9 and 35")
        fields["8"] = header[1].decode()
        del buffer[:size]
        return WireMessage(pairs[0][1], pairs, fields, size)

    def _find_header(self) -> Garbled | None:
        buffer = self.buffer
        if buffer.startswith(_START):
            if len(buffer) < _MAX_HEADER_BYTES and buffer.count(1) < 2:
                return None
            return self._skip(len(_START), "BodyLength (9) must come second, and be a number")
        start = buffer.find(_START)
        if start < 0:  # The last few bytes may yet turn out to begin a message.
            tails = range(max(len(buffer) - len(_START), 0), len(buffer) + 1)
            start = next(at for at in tails if _START.startswith(buffer[at:]))
        return self._skip(start, "a message must start with 8=FIX") if start else None


def _split_with_data(text: str) -> Fields:
    """Split a body whose data fields have declared lengths, which is the slow case.

    Returns nothing if the body cannot be split.
    """
    pairs: list[tuple[str, str]] = []
    at = 0
    while at < len(text):
        if not (tag := _NEXT_TAG.match(text, at)):
            return []
        end = text.index("\x01", tag.end())
        if pairs and DATA_AFTER_LENGTH.get(pairs[-1][0]) == tag[1]:
            if not re.fullmatch("[0-9]{1,9}", pairs[-1][1]):
                return []
            end = tag.end() + int(pairs[-1][1])
            if not text.startswith("\x01", end):
                return []
        pairs.append((tag[1], text[tag.end() : end]))
        at = end + 1
    return pairs


def encode_fields(fields: Fields) -> bytes:
    """Encode fields, escaping what text cannot hold. Empty ones are dropped, as FIX requires."""
    parts = [f"{tag}={value}\x01" for tag, value in fields if value]
    text = "".join(parts)
    if text.count("\x01") != len(parts):
        text = "".join(f"{tag}={_escape(tag, value)}\x01" for tag, value in fields if value)
    return text.encode("latin-1", "backslashreplace")


def encode_frame(version: str, body: bytes) -> bytes:
    """Wraps encoded fields, MsgType first, in tags 8, 9 and 10."""
    frame = b"8=%b\x019=%d\x01%b" % (version.encode(), len(body), body)
    return frame + _trailer(frame)


def _escape(tag: str, value: str) -> str:
    return value if tag in _DATA_TAGS else value.replace("\x01", r"\x01")


def _trailer(frame: bytes | bytearray) -> bytes:
    # Adler-32's low half is the sum of up to 256 bytes, and far quicker to get than by sum().
    if len(frame) <= 256:
        return _TRAILERS[adler32(frame, 0) & 0xFF]
    parts = (adler32(frame[at : at + 256], 0) for at in range(0, len(frame), 256))
    return _TRAILERS[sum(parts) & 0xFF]
