"""Reading and writing files: the size limit, text encodings and atomic writes."""

import codecs
import json
import os
import re
import threading
from pathlib import Path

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


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Reads bytes that are not UTF-8 in the Western Windows code page."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("crisa-western", _as_western)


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


def decode(content: bytes, encoding: str | None = None, most_bytes: int = MAX_FILE_BYTES) -> str:
    """The text of a file, in whichever usual encoding. Raises InputError."""
    check_size(content, most_bytes)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("The file is a spreadsheet or an archive; save it as plain text.")
    # JSON's own rule tells UTF-8, -16 and -32 apart, by a byte-order mark or by where the zero bytes are.
    marked = json.detect_encoding(content)
    if marked != "utf-8" or not encoding:
        return content.decode(marked, errors="crisa-western" if marked.startswith("utf-8") else "replace")
    return content.decode(encoding, errors="replace")


def needs_code_page(content: bytes) -> bool:
    """Whether a file has words in a code page that is not Western. Digits are the same in all, so only names suffer."""
    is_plain = content.isascii() or json.detect_encoding(content) != "utf-8"
    return not is_plain and bool(re.search("\ufffd.?\ufffd.?\ufffd", content.decode(errors="replace")))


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
