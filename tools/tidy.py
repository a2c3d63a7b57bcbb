"""Make notebooks ready to commit.

    python tools/tidy.py chapters/06-newton.ipynb

This strips outputs and incidental metadata, names the kernel, collapses the code of solutions in
JupyterLab, and hides from the book the cells that do nothing but call `book.explore`.
"""

import argparse
import ast
from pathlib import Path

import nbformat

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def only_explores(source: str) -> bool:
    """Say whether a cell is one call of `book.explore`, whose arguments its figure repeats."""
    return source.startswith("book.explore(") and len(ast.parse(source).body) == 1


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Reduce `notebook` to its sources and tags."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            if "solution" in tags:
                cell.metadata["jupyter"] = {"source_hidden": True}
            elif only_explores(cell.source) and "remove-input" not in tags:
                cell.metadata["tags"] = [*tags, "remove-input"]


def main() -> None:
    """Tidy the notebooks named on the command line, in place."""
    parser = argparse.ArgumentParser(description="Make notebooks ready to commit.")
    parser.add_argument("notebooks", type=Path, nargs="+")
    for path in parser.parse_args().notebooks:
        if not path.is_file() or path.suffix != ".ipynb":
            parser.error(f"{path} is not a notebook; name files that end in .ipynb")
        notebook = nbformat.read(path, as_version=4)
        tidy(notebook)
        nbformat.write(notebook, path)


if __name__ == "__main__":
    main()
