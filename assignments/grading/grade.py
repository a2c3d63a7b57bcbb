"""Mark a folder of submissions, from start to finish."""

import os
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path

from ..errors import CourseError
from ..masters import Assignment
from . import output, pages, sheet, written
from .scores import Script, mark, tally
from .submissions import collect


def results_folder(submissions: Path, marks: Path | None) -> Path:
    """Choose where to write, which is never among the submissions."""
    if not submissions.is_dir():
        remedy = " Unzip it first." if submissions.suffix.lower() == ".zip" else ""
        raise CourseError(f"{submissions} is not a folder of submissions.{remedy}")
    source = submissions.resolve()
    folder = (marks or source.parent / f"{source.name}-marked").resolve()
    if folder.is_relative_to(source) or source.is_relative_to(folder):
        raise CourseError(
            f"The marks cannot go in {folder}, since neither they nor the submissions may be "
            "inside the other. Choose another folder with MARKS=."
        )
    return folder


def name_pages(scripts: list[Script]) -> list[str]:
    """Give each script a page of feedback. Return a warning for each set of versions."""
    folders: dict[str, str] = {}
    versions = Counter((script.submission.student, script.assignment) for script in scripts)
    seen: Counter[object] = Counter()
    for script in scripts:
        student = script.submission.student
        if student not in folders:
            # Two names may differ only in what some file systems ignore or forbid.
            safe = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", student).strip(". ")[:60] or "_"
            taken = {folder.casefold() for folder in folders.values()}
            names = (f"{safe} ({n})" if n > 1 else safe for n in count(1))
            folders[student] = next(name for name in names if name.casefold() not in taken)
        work = student, script.assignment
        seen[work] += 1
        stem = script.assignment.name if script.assignment else "not-marked"
        if versions[work] > 1:
            stem += f"-version-{seen[work]}"
            if script.assignment:
                script.notes.append(f"Version {seen[work]} of {versions[work]} handed in.")
        script.page = f"feedback/{folders[student]}/{stem}.html"
    return [
        f"{student} has {number} versions of {assignment.name}, each with its own row."
        for (student, assignment), number in versions.items()
        if assignment and number > 1
    ]


def announce(script: Script) -> None:
    """Print a line for one script."""
    result = "not marked"
    if script.assignment:
        result = "{}, {:g}/{:g} from tests".format(script.assignment.name, *tally(script.tests))
    print(" ".join([f"{script.submission.student}: {result}.", *script.notes]), flush=True)


def grade(
    submissions: Path, assignments: list[Assignment], marks: Path | None, timeout: float
) -> list[Script]:
    """Run every submission, and write the marks, the feedback and the marking pages."""
    folder = results_folder(submissions, marks)
    written.read_sheet(folder / "written.csv")  # If it is damaged, say so before the long part.
    found = collect(submissions, [assignment.name for assignment in assignments])
    if not found:
        raise CourseError(f"{submissions} is empty.")
    folder.mkdir(parents=True, exist_ok=True)

    scripts = []
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for script in pool.map(partial(mark, assignments=assignments, timeout=timeout), found):
            announce(script)
            scripts.append(script)
    warnings = name_pages(scripts)

    teachers = written.read_sheet(folder / "written.csv")
    warnings += written.apply_marks(teachers, scripts)
    written.extend(teachers, scripts)
    files = {"marks.csv": sheet.marks_csv(scripts)}
    files |= {script.page: pages.feedback_page(script) for script in scripts}
    for assignment in assignments:
        if group := [script for script in scripts if script.assignment is assignment]:
            files[f"marking/{assignment.name}.html"] = pages.marking_page(assignment.name, group)
    warnings += output.save(folder, files)

    statuses = Counter(map(sheet.status_of, scripts))
    print(f"\n{', '.join(f'{n} {status}' for status, n in statuses.items())}: {folder}/marks.csv")
    if any(script.awaiting for script in scripts):
        print("Read the answers in marking/, enter marks in written.csv, and run this again.")
    for warning in warnings:
        print(f"Warning: {warning}")
    return scripts
