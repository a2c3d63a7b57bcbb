"""Pictures as small files, in base 64."""

import base64
import io
from typing import Any

import numpy as np
from PIL import Image
from scipy.spatial.distance import cdist

from nlbs.book._style import DPI


def webp(picture: Image.Image) -> str:
    """Encode `picture` as lossless WebP, once it is reduced to 256 colours."""
    return _encode(_reduce(picture), "webp", lossless=True, method=1, quality=20)


def png(picture: Image.Image) -> str:
    """Encode `picture` as PNG, which LaTeX can read."""
    return _encode(picture, "png", dpi=(DPI, DPI), compress_level=3)


def _encode(picture: Image.Image, format: str, **options: Any) -> str:
    buffer = io.BytesIO()
    picture.save(buffer, format, **options)
    return base64.b64encode(buffer.getvalue()).decode("ascii")


def _reduce(picture: Image.Image) -> Image.Image:
    """Merge the rare blends at the edges of lines, which halves the size of the file.

    Pillow's own quantisers also shift the common colours, and frames would then flicker.
    """
    pixels = np.frombuffer(bytearray(picture.convert("RGBA").tobytes()), np.uint32)
    inked = pixels != 0xFFFFFFFF
    colours, inverse, counts = np.unique(pixels[inked], return_inverse=True, return_counts=True)
    if len(colours) < 256:
        return picture
    points = colours.view(np.uint8).reshape(-1, 4).astype(float)
    # Keep the commonest colours, and then whichever is furthest from those already kept.
    kept = list(np.argsort(-counts)[:160])
    gaps = cdist(points[kept], points).min(axis=0)
    while len(kept) < 255:
        kept.append(gaps.argmax())
        gaps = np.minimum(gaps, cdist(points[kept[-1], None], points)[0])
    pixels[inked] = colours[kept][cdist(points, points[kept]).argmin(axis=1)][inverse]
    return Image.frombytes("RGBA", picture.size, pixels.tobytes())
