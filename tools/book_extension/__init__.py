"""The Sphinx extension that builds the book from notebooks which also read well in JupyterLab."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from . import execution, figures, handouts, links, markup, printing, tables


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register every part of the extension."""
    for part in (execution, figures, handouts, links, markup, printing, tables):
        part.setup(app)
    return {"parallel_read_safe": False, "parallel_write_safe": True}
