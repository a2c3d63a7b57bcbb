"""Find what each student handed in. Files are only ever read."""

import io
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

LARGEST = 100 * 2**20
CLUTTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini"}
# Browsers and mail programs add an ending of their own, or put it in the place of the real one.
NOTEBOOK = re.compile(r"\.ipynb(\.\w+)?$|\.json$", re.IGNORECASE)


@dataclass(frozen=True)
class Submission:
    """A file that should be a notebook, or else the reason why there is none."""

    student: str
    file: str
    content: bytes = b""
    problem: str = ""


def plain(name: str) -> str:
    """Return a file's name with its accents composed, and any undecodable bytes replaced."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode(errors="replace"))


def is_clutter(path: PurePath) -> bool:
    """Return whether this is a checkpoint, or something that an operating system left behind."""
    return any(part.startswith(".") or part in CLUTTER for part in path.parts)


def student_of(entry: Path, assignments: list[str]) -> str:
    """Return a folder's name, or a file's less its ending and the name of any assignment."""
    name = plain(entry.name)
    if entry.is_dir():
        return name
    stem = NOTEBOOK.sub("", name) if NOTEBOOK.search(name) else PurePath(name).stem
    titles = "|".join(map(re.escape, assignments))
    rest = re.sub(rf"[ _-]*(?:{titles})[ _-]*", " ", stem).strip()
    return stem if re.fullmatch(r"(\(\d+\)|Copy\d*)?", rest) else rest


def unpack(archive: Submission) -> Iterator[Submission]:
    """Yield the notebooks in a zip file."""
    try:
        with zipfile.ZipFile(io.BytesIO(archive.content)) as opened:
            for member in opened.infolist():
                if NOTEBOOK.search(member.filename) and not is_clutter(PurePath(member.filename)):
                    file = f"{archive.file}/{plain(member.filename)}"
                    if member.file_size > LARGEST:
                        yield Submission(archive.student, file, problem="The file is too large.")
                    else:
                        yield Submission(archive.student, file, opened.read(member))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        yield Submission(archive.student, archive.file, problem=f"Cannot unzip the file: {error}.")


def read(student: str, path: Path, file: str) -> Iterator[Submission]:
    """Yield the notebooks that a file is or holds."""
    zipped = path.suffix.lower() == ".zip"
    if not (zipped or NOTEBOOK.search(path.name)):
        return
    try:
        if path.stat().st_size > LARGEST:
            yield Submission(student, file, problem="The file is too large.")
        elif path.is_file():
            found = Submission(student, file, path.read_bytes())
            yield from unpack(found) if zipped else [found]
    except OSError as error:
        yield Submission(student, file, problem=f"Cannot read the file: {error.strerror}.")


def is_data(submission: Submission) -> bool:
    """Return whether a file is JSON that was never meant for a notebook."""
    name = submission.file.lower()
    return name.endswith(".json") and ".ipynb" not in name and b'"cells"' not in submission.content


def collect(folder: Path, assignments: list[str]) -> list[Submission]:
    """Return at least one submission for each folder or file in `folder`."""
    submissions = []
    for entry in sorted(folder.iterdir(), key=lambda entry: plain(entry.name).casefold()):
        if is_clutter(entry.relative_to(folder)):
            continue
        student = student_of(entry, assignments)
        inside = sorted(entry.rglob("*")) if entry.is_dir() else [entry]
        files = {
            path: plain(path.relative_to(folder).as_posix())
            for path in inside
            if not is_clutter(path.relative_to(folder)) and not path.is_dir()
        }
        found = [each for path, file in files.items() for each in read(student, path, file)]
        found = [each for each in found if not is_data(each)]
        names = ", ".join(plain(path.name) for path in list(files)[:5]) or "nothing"
        problem = f"No notebook was handed in. Found: {names}."
        submissions += found or [Submission(student, plain(entry.name), problem=problem)]
    return submissions
