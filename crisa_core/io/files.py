"""Reading and writing files: the size limit, text encodings and atomic writes."""

import os
import re
from pathlib import Path

from ..model.errors import InputError
from ..model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(path)!r}: {error.strerror}; check the path.") from None


def decode(content: bytes) -> str:
    """The text of a file."""
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"The file is past the limit of {MAX_FILE_BYTES // 1_000_000} MB; use a smaller one.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError("The file is not UTF-8 text; save it as UTF-8.") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Leave either the old file or the whole new one, whenever the process dies."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def safe_stem(name: str) -> str:
    """A user's text as the stem of a file name: letters and digits, joined by hyphens."""
    return "-".join(re.findall(r"[^\W_]+", name.lower()))[:60].strip("-") or "design"
