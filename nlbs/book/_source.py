"""Listings of the package's own code."""

import ast
import inspect
import textwrap
from typing import Any

from IPython.display import display
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from nlbs.book import _output, _text


def source(definition: Any) -> None:
    """Show the code of a function, method, property or class, without its docstrings.

    Parameters
    ----------
    definition : function, method, property or class
        What to list. The code is read from the installed package, so it is the code that runs.

    Examples
    --------
    >>> from nlbs import book
    >>> book.source(book.shades)  # doctest: +ELLIPSIS
    {...def shades(count: int)...}
    """
    target: Any = definition.fget if isinstance(definition, property) else definition
    try:
        code = _without_docstrings(textwrap.dedent(inspect.getsource(target)))
    except (TypeError, OSError):
        raise TypeError(
            f"definition must be a function, method or class written in Python, not {definition!r}."
        ) from None
    heading = f"`{target.__qualname__}`, from `{target.__module__}`:"
    if _output.mode() == "book":
        display({"text/markdown": f"{heading}\n\n````python\n{code}\n````"}, raw=True)
    else:
        listing = highlight(code, PythonLexer(), HtmlFormatter())
        _output.to_notebook(f"<p>{_text.html(heading)}</p>{listing}", code)


def _without_docstrings(code: str) -> str:
    lines = code.splitlines()
    dropped: set[int] = set()
    for node in ast.walk(ast.parse(code)):
        # A docstring that is the whole body stays, or the listing would not be Python.
        if (
            isinstance(node, ast.FunctionDef | ast.ClassDef)
            and ast.get_docstring(node)
            and len(node.body) > 1
        ):
            end = node.body[0].end_lineno or node.body[0].lineno
            blank_follows = end < len(lines) and not lines[end].strip()
            dropped.update(range(node.body[0].lineno - 1, end + blank_follows))
    return "\n".join(line for number, line in enumerate(lines) if number not in dropped)
