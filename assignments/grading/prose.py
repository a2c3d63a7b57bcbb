"""Markdown with mathematics, as HTML that needs no script and no network."""

import re
from functools import lru_cache
from html import escape
from typing import Any
from xml.etree import ElementTree

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .notebook import Cell, part

MATHML = "{http://www.w3.org/1998/Math/MathML}"


def mathematics(latex: str, options: dict[str, Any]) -> str:
    """Return a formula as MathML or, if it does not convert, as it was typed."""
    typed = re.sub(r"(\\(?:begin|end))\{aligned\}", r"\1{align*}", latex)
    try:
        markup = convert(typed, display="block" if options["display_mode"] else "inline")
        if all(element.tag.startswith(f"{MATHML}m") for element in ElementTree.XML(markup).iter()):
            return markup
    except Exception:  # The converter's errors have no common base, and students type anything.
        pass
    return f"<code>{escape(latex)}</code>"


MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
MARKDOWN.use(dollarmath_plugin, renderer=mathematics, double_inline=True, allow_labels=False)
render = lru_cache(maxsize=512)(MARKDOWN.render)


def to_html(cell: Cell) -> str:
    """Return a cell as HTML, with any pictures that were pasted into it."""
    if cell.is_code:
        return f"<pre>{escape(cell.source)}</pre>"
    html = render(cell.source)
    for name in cell.attachments:
        for kind, data in part(cell.attachments, name).items():
            encoded = "".join(map(str, data)) if isinstance(data, list) else str(data)
            address = escape(MARKDOWN.normalizeLink(f"attachment:{name}"))
            inline = escape(f"data:{kind};base64,{encoded}")
            html = html.replace(f'src="{address}"', f'src="{inline}"')
    return html
