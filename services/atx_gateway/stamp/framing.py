"""STAMP's framing.

    0x02  transport header  ours: the format version, `1`, then six digits that count the bytes
                            from the 0x01 up to but not including the 0x1D
    0x01  control header    fields
    0x1C  business content  fields, among them BusinessClass (6), which is the message's type
    0x1D  control trailer   ours: one field, 9000, the CRC-32 of the counted bytes as eight
                            upper-case hexadecimal digits
    0x03  end

A field is 0x1E, then `tag=value`. A two-sided tag ends in `.0` for the buyer or `.1` for the
seller. A time is `YYYYMMDDHHMMSS` and then fraction digits.

Also ours: times are in UTC, and text is UTF-8 without any of the six bytes above. So 0x02 always
starts a frame, and a damaged frame never costs the one after it. No tag means one thing in the
control header and another in the business content, so a message's fields hold both sections.
"""

import re
from zlib import crc32

from atx_gateway.session.message import (
    MAX_MESSAGE_BYTES,
    Fields,
    Garbled,
    OversizeError,
    Parser,
    WireMessage,
)
from atx_gateway.timestamps import TimeFormat

TIME = TimeFormat("%Y%m%d%H%M%S", point="")

_HEADER = re.compile(rb"\x021([0-9]{6})")
_HEADER_BYTES = 8
_TRAILER = b"\x1d\x1e9000=%08X\x03"
_TRAILER_BYTES = len(_TRAILER % 0)
_MARKS = "\x01\x02\x03\x1c\x1d\x1e"
_MARK = re.compile(f"[{_MARKS}]")
_TAG, _VALUE = r"[0-9]{1,9}(?:\.[01])?", f"[^{_MARKS}]*"
_FIELD = re.compile(f"\x1e({_TAG})=({_VALUE})")
_SECTION = f"(?:\x1e{_TAG}={_VALUE})*"
_CONTENT = re.compile(f"\x01{_SECTION}\x1c{_SECTION}")


class StampParser(Parser):
    def next_frame(self) -> WireMessage | Garbled | None:
        buffer = self.buffer
        following = buffer.find(2, 1)
        extent = len(buffer) if following < 0 else following
        if not (header := _HEADER.match(buffer)):
            if not buffer or (buffer[0] == 2 and following < 0 and extent < _HEADER_BYTES):
                return None
            return self._skip(extent, "a frame must start with 0x02, 1 and a six-digit length")
        if (length := int(header[1])) > MAX_MESSAGE_BYTES:
            raise OversizeError
        end = _HEADER_BYTES + length
        size = end + _TRAILER_BYTES
        if extent < size:
            return None if following < 0 else self._skip(extent, "the frame is cut short")
        content = buffer[_HEADER_BYTES:end]
        if not buffer.startswith(_TRAILER % crc32(content), end):
            return self._skip(size, "the length or the checksum is wrong")
        try:
            text = content.decode()
        except UnicodeDecodeError:
            return self._skip(size, "text must be UTF-8")
        if not _CONTENT.fullmatch(text):
            return self._skip(size, "there must be two sections, of tag=value fields")
        del buffer[:size]
        pairs = _FIELD.findall(text)
        fields = dict(pairs)
        return WireMessage(fields.get("6", ""), pairs, fields, size)


def encode_fields(fields: Fields) -> bytes:
    """Encode fields, leaving out empty ones and escaping what text cannot hold."""
    if _MARK.search("".join([value for _, value in fields])):
        fields = [(tag, _MARK.sub(_escape, value)) for tag, value in fields]
    text = "".join([f"\x1e{tag}={value}" for tag, value in fields if value])
    return text.encode(errors="backslashreplace")


def encode_frame(control: bytes, business: bytes) -> bytes:
    """Frames two sections of encoded fields."""
    content = b"\x01%b\x1c%b" % (control, business)
    return b"\x021%06d%b%b" % (len(content), content, _TRAILER % crc32(content))


def _escape(mark: re.Match[str]) -> str:
    return f"\\x{ord(mark[0]):02x}"
