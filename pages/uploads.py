"""A file that the browser has sent, and the user's word on how to read it."""

import base64
import binascii

from .jobs.messages import Fields
from .services import InputError, Units, validated


def content_of(body: Fields) -> bytes:
    try:
        return base64.b64decode(str(body.get("content")), validate=True)
    except (binascii.Error, ValueError):
        raise InputError("The upload arrived damaged; try it again.") from None


def units_of(body: Fields) -> Units:
    return validated(Units, body.get("units", {}))
