"""Tables from `nlbs.book`."""

import json

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from .spans import Spans, to_nodes


class TableDirective(SphinxDirective):
    """A numbered table, from the JSON that `nlbs.book.table` writes."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        """Make a table whose first row is its heading."""
        data = json.loads("".join(self.content))

        def row(cells: list[Spans]) -> nodes.row:
            entries = [
                nodes.entry("", nodes.paragraph("", "", *to_nodes(cell)), classes=[f"text-{side}"])
                for cell, side in zip(cells, data["align"], strict=True)
            ]
            return nodes.row("", *entries)

        header, *body = map(row, data["rows"])
        group = nodes.tgroup(cols=len(data["align"]))
        group += [nodes.colspec(colwidth=1) for _ in data["align"]]
        group += [nodes.thead("", header), nodes.tbody("", *body)]
        title = nodes.title("", "", *to_nodes(data["caption"]))
        table = nodes.table("", title, group, classes=["nlbs-table", "colwidths-auto"])
        self.set_source_info(table)
        return [table]


def setup(app: Sphinx) -> None:
    """Register the directive."""
    app.add_directive("nlbs-table", TableDirective)
