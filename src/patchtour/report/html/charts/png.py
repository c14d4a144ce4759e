"""A grid of palette indices as a picture inside a page, where an element per cell would be too heavy."""

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from patchtour.model.numbers import Array


def data_url(shades: Array, palette: Sequence[str]) -> str:
    height, width = shades.shape
    scanlines = np.pad(shades.astype(np.uint8), ((0, 0), (1, 0)))  # Each begins with its filter: none.
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE" + bytes.fromhex("".join(colour[1:] for colour in palette)),
        b"IDAT" + zlib.compress(scanlines.tobytes(), 9),
        b"IEND",
    ]
    body = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return "data:image/png;base64," + base64.b64encode(b"\x89PNG\r\n\x1a\n" + body).decode()
