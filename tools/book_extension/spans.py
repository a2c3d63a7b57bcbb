"""Text from `nlbs.book`, which arrives as pairs of a kind and its content."""

from html import escape

from docutils import nodes

Spans = list[tuple[str, str]]


def to_nodes(spans: Spans) -> list[nodes.Node]:
    """Convert to document nodes, which suit every builder."""
    marked = {"math": nodes.math, "code": nodes.literal}
    return [
        marked[kind](part, part) if kind in marked else nodes.Text(part) for kind, part in spans
    ]


def to_html(spans: Spans) -> str:
    """Convert to escaped HTML."""
    templates = {
        "text": "{}",
        "math": r'<span class="math notranslate nohighlight">\({}\)</span>',
        "code": "<code>{}</code>",
    }
    return "".join(templates[kind].format(escape(part)) for kind, part in spans)
