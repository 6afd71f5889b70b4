"""Reading and writing files: the size limit, text encodings and atomic writes."""

import os
import re
import threading
from pathlib import Path

import chardet

from ..model import InputError
from ..model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

CODE_PAGES = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp932": "Japanese",
    "gbk": "Chinese",
    "cp949": "Korean",
}
# Digits are the same in every code page, and so are the signs that units need, so the Western one stands for them all.
_TABLE_ENCODINGS = "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"


def read_bytes(path: PathLike, most_bytes: int = MAX_FILE_BYTES) -> bytes:
    """At most one byte past the limit, so that `check_size` can tell. Raises InputError."""
    try:
        with open(path, "rb") as file:
            return file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(path)!r}: {error.strerror}; check the path.") from None


def check_size(content: bytes, most_bytes: int) -> None:
    """Raises InputError if a file is past this limit."""
    if len(content) > most_bytes:
        raise InputError(f"The file is past the limit of {most_bytes // 1_000_000} MB; use a smaller one.")


def decode(content: bytes) -> str:
    """The text of a file in a format that states no encoding."""
    return content.decode(chardet.detect(content, include_encodings=_TABLE_ENCODINGS)["encoding"] or "utf-8", "replace")


def is_archive(content: bytes) -> bool:
    """Whether it is a zip file, as .xlsx and .kmz are, or an old Office document."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Leave either the old file or the whole new one, whenever the process dies."""
    target = Path(path)
    candidate = target.with_name(f".{target.name}.{os.getpid()}.{threading.get_ident()}.part")
    try:
        candidate.write_bytes(content.encode() if isinstance(content, str) else content)
        candidate.replace(target)
    finally:
        candidate.unlink(missing_ok=True)


def safe_stem(name: str) -> str:
    """A user's text as the stem of a file name: letters and digits, joined by hyphens."""
    return "-".join(re.findall(r"[^\W_]+", name.lower()))[:60].strip("-") or "design"
