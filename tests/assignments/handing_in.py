"""Build submissions as students would, and read the results as a teacher would."""

import csv
import re
from copy import deepcopy

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from assignments import masters

SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION\n(.*?)^ *### END SOLUTION", re.M | re.S)
HIDDEN = re.compile(r"### BEGIN HIDDEN TESTS\n(.*?)### END HIDDEN TESTS", re.S)

SETUP = """import numpy as np
from scipy.special import ndtr

def assert_close(a, b):
    assert abs(a - b) < 1e-4, f"{a} is not {b}"
"""
CALL = "def call(sigma):\n    return 100 * (2 * ndtr(sigma / 2) - 1)"
DOUBLE = "def double(x):\n    return 2 * x"


def labelled(make, name, source, *, solution=False, points=None):
    details = {"grade_id": name, "solution": solution, "locked": not solution, "schema_version": 3}
    details |= {"grade": False} if points is None else {"grade": True, "points": points}
    return make(source, id=name, metadata={"nbgrader": details})


def small_assignment(folder):
    """Write a master that runs at once, with 3 + 4 marks from tests and 5 for an answer."""

    def solution(name, source):
        head, body = source.split("\n")
        source = f"{head}\n    ### BEGIN SOLUTION\n{body}\n    ### END SOLUTION"
        return labelled(new_code_cell, name, source, solution=True)

    def test(name, points, visible, hidden):
        hidden = f"### BEGIN HIDDEN TESTS\n# Checks more.\n{hidden}\n### END HIDDEN TESTS"
        return labelled(new_code_cell, name, f"{visible}\n{hidden}", points=points)

    cells = [
        labelled(new_markdown_cell, "title", "# A small assignment"),
        labelled(new_code_cell, "setup", SETUP),
        solution("call", CALL),
        test(
            "test-call", 3, "assert_close(call(0.2), 7.9656)", "assert_close(call(0.4321), 17.1051)"
        ),
        solution("double", DOUBLE),
        test(
            "test-double",
            4,
            "assert_close(double(2), 4)",
            "x = 8765\nassert_close(double(x), 17530)",
        ),
        labelled(new_markdown_cell, "question", "Why is $x^2$ convex?"),
        labelled(new_markdown_cell, "why", "The secret guide.", solution=True, points=5),
    ]
    path = folder / "small" / "small.ipynb"
    path.parent.mkdir()
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return masters.load(path)


def cell(notebook, name):
    return next(each for each in notebook.cells if each.id == name)


def solved(assignment, **changes):
    """Return the student version with the master's code, except in the cells named."""
    notebook = deepcopy(assignment.blank)
    for theirs, master in zip(notebook.cells, assignment.master.cells, strict=True):
        if theirs.cell_type == "code" and theirs.metadata.nbgrader.solution:
            theirs.source = master.source
    for name, source in changes.items():
        cell(notebook, name.replace("_", "-")).source = source
    return notebook


def add_after(notebook, name, new):
    notebook.cells.insert(notebook.cells.index(cell(notebook, name)) + 1, new)
    return notebook


def hand_in(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        as_bytes = content if isinstance(content, bytes) else nbformat.v4.writes(content).encode()
        (folder / name).write_bytes(as_bytes)
    return folder


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def snapshot(folder):
    return {p: p.is_file() and (p.read_bytes(), p.stat().st_mtime_ns) for p in folder.rglob("*")}
