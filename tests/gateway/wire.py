"""Frames as a client writes and reads them, using none of the gateway's own code."""

import zlib
from datetime import UTC, datetime

START = datetime(2026, 3, 2, 15, tzinfo=UTC).timestamp()


def fix_time(now):
    return datetime.fromtimestamp(now, UTC).strftime("%Y%m%d-%H:%M:%S")


def with_checksum(frame):
    return frame + b"10=%03d\x01" % (sum(frame) % 256)


def fix_frame(text, version="FIX.4.2"):
    """`text` runs from tag 35 on, with | for SOH."""
    body = f"{text.rstrip('|')}|".replace("|", "\x01").encode("latin-1")
    return with_checksum(f"8={version}\x019={len(body)}\x01".encode() + body)


def read_fix(data):
    messages = []
    while data:
        begin, length, rest = data.split(b"\x01", 2)
        size = int(length.removeprefix(b"9="))
        frame = with_checksum(data[: len(begin) + len(length) + 2 + size])
        assert data.startswith(frame)
        fields = [begin, *rest[: size - 1].split(b"\x01")]
        messages.append(dict(field.decode("latin-1").split("=", 1) for field in fields))
        assert len(messages[-1]) == len(fields)
        data = data[len(frame) :]
    return messages


def stamp_frame(control, business):
    """Each section is tag=value fields with | between them."""
    sections = ["".join(f"\x1e{f}" for f in text.split("|") if f) for text in (control, business)]
    return sealed("\x01{}\x1c{}".format(*sections).encode())


def sealed(content):
    return b"\x021%06d%b\x1d\x1e9000=%08X\x03" % (len(content), content, zlib.crc32(content))


def read_stamp(data):
    messages = []
    while data:
        content = data[8 : 8 + int(data[2:8])]
        assert data.startswith(sealed(content))
        fields = content.decode().replace("\x1c", "").split("\x1e")[1:]
        messages.append(dict(field.split("=", 1) for field in fields))
        data = data[len(sealed(content)) :]
    return messages


def drain(parser, chunks):
    """Everything the parser finds in the chunks."""
    frames = []
    for chunk in chunks:
        parser.feed(chunk)
        frames += iter(parser.next_frame, None)
    return frames
