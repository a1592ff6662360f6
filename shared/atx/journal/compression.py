"""Zstandard, for what is stored on the trading path: it is several times as fast as zlib."""

import zstandard

WORTHWHILE_BYTES = 400
"""Less than this gains too little to be compressed."""

compress = zstandard.ZstdCompressor(level=1, write_checksum=True).compress
_decompress = zstandard.ZstdDecompressor().decompress


def decompress(data: bytes, most_bytes: int = 1 << 32) -> bytes:
    """Undo `compress`. Raises ValueError if the data is damaged, or exceeds `most_bytes`."""
    try:
        if not 0 <= zstandard.frame_content_size(data) <= most_bytes:
            raise ValueError("it claims an impossible size")
        return _decompress(data)
    except zstandard.ZstdError as error:
        raise ValueError(str(error)) from None
