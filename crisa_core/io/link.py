"""A design file packed into the text of a link: JSON, deflated, in URL-safe base64."""

import base64
import json
import zlib

from ..model import InputError
from ..model.limits import MAX_FILE_BYTES
from .design_file import parse_json


def to_link(data: object) -> str:
    """A design file's JSON values, packed for the fragment of a URL."""
    packed = zlib.compress(json.dumps(data, separators=(",", ":")).encode(), 9)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def from_link(text: str) -> object:
    """The JSON values in a link. Raises InputError."""
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(text + "=" * (-len(text) % 4)), MAX_FILE_BYTES + 1)
    except (ValueError, zlib.error):
        content = b""
    if not unpacker.eof and len(content) <= MAX_FILE_BYTES:
        raise InputError("The link is damaged or cut short; ask for the whole link, or for the design file.")
    return parse_json(content)
