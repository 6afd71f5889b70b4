"""Tables and lists. Every text that passes through here is escaped."""

from collections.abc import Iterable, Mapping
from html import escape


def cells(texts: Iterable[object], tag: str = "td") -> str:
    return "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in texts)


def table(head: Iterable[object], rows: Iterable[Iterable[object]], name: str = "") -> str:
    body = "".join(f"<tr>{cells(row)}</tr>" for row in rows)
    return f'<table class="{name}"><thead><tr>{cells(head, "th")}</tr></thead>{body}</table>'


def facts(rows: Mapping[str, object]) -> str:
    """A table of names and values, less those that are empty."""
    body = "".join(f"<tr>{cells([name], 'th')}{cells([value])}</tr>" for name, value in rows.items() if value)
    return f"<table class=facts>{body}</table>"


def numbered(sentences: Iterable[str]) -> str:
    return f"<ol>{cells(sentences, 'li')}</ol>"


def verdict(text: str, passes: bool) -> str:
    return f"<p class={'meets' if passes else 'misses'}><b>{escape(text)}</b></p>"


def signed(value: float, decimals: int = 2) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")
