"""Settings for `make assignments` and `make grade`, and for nbgrader run in this folder."""

from pathlib import Path

c = get_config()  # type: ignore[name-defined]  # noqa: F821

c.CourseDirectory.course_id = "nonlinear-black-scholes"
c.ClearSolutions.code_stub = {"python": "# YOUR CODE HERE\nraise NotImplementedError()"}
c.ClearSolutions.text_stub = "YOUR ANSWER HERE"
c.Execute.timeout = 30  # Seconds for each cell.

# These make `nbgrader autograde` follow the rules that the assignments state, as `make grade`
# does: a deleted test is put back, nlbs is switched off, and a warning is not a failure.
c.OverwriteCells.add_missing_cells = True
c.Execute.extra_arguments = [
    "--HistoryManager.hist_file=:memory:",
    f"--IPKernelApp.exec_files={Path(__file__).resolve().parent / 'grading' / 'embargo.py'}",
    "--IPKernelApp.exec_lines=import warnings; warnings.simplefilter('ignore')",
]
