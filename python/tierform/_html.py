"""Answers as HTML for a notebook. Every text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 40


def cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.5g}"
    return escape(str(value))


def table(head: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """The first rows of a table."""

    def line(tag: str, values: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{cell(value)}</{tag}>" for value in values) + "</tr>"

    body = "\n".join(line("td", row) for row in rows[:MOST_ROWS])
    more = [f"The first {MOST_ROWS} of {len(rows)} rows."] if len(rows) > MOST_ROWS else []
    return (
        f'<table class="dataframe"><thead>{line("th", head)}</thead>\n'
        f"<tbody>{body}</tbody></table>{paragraphs(more)}"
    )


def paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>\n" for text in texts)


def answer(question: str, text: str) -> str:
    return f"<p><b>{escape(question)}</b> {escape(text)}</p>"


def block(*parts: str) -> str:
    """The classes keep MathJax from reading a `$` in a name as mathematics."""
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"
