"""HTML tables and lists, for reports and notebooks. Every text that passes through here is escaped."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

_MOST_NOTEBOOK_ROWS = 20


def cells(texts: Iterable[object], tag: str = "td") -> str:
    return "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in texts)


def table(head: Iterable[object], rows: Iterable[Iterable[object]], name: str = "") -> str:
    body = "".join(f"<tr>{cells(row)}</tr>" for row in rows)
    return f'<table class="{name}"><thead><tr>{cells(head, "th")}</tr></thead>{body}</table>'


def notebook_table(title: str, head: Iterable[object], rows: Sequence[Iterable[object]]) -> str:
    """A long one is cut short."""
    rest = f"<p>There are {len(rows)} rows in all.</p>" * (len(rows) > _MOST_NOTEBOOK_ROWS)
    return f"<p><b>{escape(title)}</b></p>{table(head, rows[:_MOST_NOTEBOOK_ROWS])}{rest}"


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
