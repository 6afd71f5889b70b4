"""The text that readers of numbers work on, from a text file or a spreadsheet."""

import io
import unicodedata
import warnings
import zipfile

from ..model import AmbiguousInput, InputError
from ..model.limits import MAX_FILE_BYTES
from .files import check_size, decode, is_archive

_PLAIN = {"\u2212": "-", "\u2013": "-", "\u2011": "-", "\u2019": "'", "\u200b": "", "\ufeff": "", "\u00ba": "°"}
_MOST_UNPACKED_BYTES = 100_000_000
_MOST_CELLS = 3_000_000
_UNREADABLE = "The file is an archive, or a spreadsheet that cannot be read; save it as CSV or as .xlsx."


def _sheets(content: bytes) -> dict[str, str]:
    """Each visible sheet that holds anything, as tab-separated text."""
    import openpyxl  # slow to import, so only spreadsheets pay

    # Sizes come first, since a small archive can unpack to a huge one.
    if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist()) > _MOST_UNPACKED_BYTES:
        raise InputError("The spreadsheet is too large; save its table as CSV.")
    sheets = {}
    cells = characters = 0
    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        lines = []
        for row in sheet.iter_rows(values_only=True):
            cells += len(row) + 1
            # Every cell may repeat one long string, which the archive holds only once.
            characters += sum(len(cell) for cell in row if isinstance(cell, str))
            if cells > _MOST_CELLS or characters > MAX_FILE_BYTES:
                raise InputError("The spreadsheet is too large; save its table as CSV.")
            lines.append("\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row))
        if sheet.sheet_state == "visible" and any(line.strip() for line in lines):
            sheets[sheet.title] = "\n".join(lines)
    return sheets


def _sheet_text(content: bytes, sheet: int | None) -> str:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no numbers
            sheets = _sheets(content)
    except InputError:
        raise
    except Exception:  # openpyxl raises many kinds on a damaged file
        raise InputError(_UNREADABLE) from None
    tables = {name: text for name, text in sheets.items() if sum(map(str.isdigit, text[:2000])) > 1} or {"": ""}
    if len(tables) > 1 and not (sheet and sheet <= len(tables)):
        choices = {str(number): name for number, name in enumerate(tables, start=1)}
        raise AmbiguousInput("The spreadsheet has numbers on several sheets", "sheet", choices)
    return list(tables.values())[sheet - 1 if sheet and len(tables) > 1 else 0]


def plain_text(content: bytes, sheet: int | None = None, most_bytes: int = MAX_FILE_BYTES) -> str:
    """With plain minus signs, spaces and line ends. `sheet` counts from 1. Raises InputError."""
    check_size(content, most_bytes)
    text = _sheet_text(content, sheet) if is_archive(content) else decode(content)
    if not text.isascii():
        for fancy, plain in _PLAIN.items():
            text = text.replace(fancy, plain)
        text = unicodedata.normalize("NFKC", text)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
