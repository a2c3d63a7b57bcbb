"""Captions and labels: literal text, with ``$mathematics$`` and ```code``` set apart."""

import re
from html import escape

_MARKED = re.compile(r"(?<!\\)\$(?P<math>.+?)(?<!\\)\$|`(?P<code>[^`]+)`", re.DOTALL)

Spans = list[tuple[str, str]]


def required(name: str, text: object, purpose: str) -> str:
    """Return `text` on one line, or say what the argument called `name` is for."""
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"{name} must be text that {purpose}, not {text!r}.")
    return " ".join(text.split())


def descriptions(caption: object, alt: object) -> tuple[str, str]:
    """Check a figure's caption and alternative text."""
    return (
        required("caption", caption, "says what the figure shows"),
        required("alt", alt, "describes the picture to a reader who cannot see it"),
    )


def spans(text: str) -> Spans:
    """Split `text` into pairs of a kind ("text", "math" or "code") and its content."""
    found, position = [], 0
    for match in _MARKED.finditer(text):
        kind = "math" if match["math"] else "code"
        found += [("text", text[position : match.start()]), (kind, match[kind])]
        position = match.end()
    found.append(("text", text[position:]))
    return [(k, part.replace(r"\$", "$") if k == "text" else part) for k, part in found if part]


def html(text: str) -> str:
    """Escape `text` for a notebook's output area, where MathJax sets the mathematics."""
    templates = {"text": "{}", "math": r"\({}\)", "code": "<code>{}</code>"}
    markup = "".join(templates[kind].format(escape(part)) for kind, part in spans(text))
    # MathJax pairs dollar signs only within one element.
    return markup.replace("$", "<span>$</span>")
