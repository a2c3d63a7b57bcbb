"""The commands behind `make assignments` and `make grade`."""

import argparse
import io
import math
import sys
from pathlib import Path

from .errors import CourseError
from .grading.grade import grade
from .masters import load_all, settings


def folder(text: str) -> Path:
    """Read the name of a folder, which make passes on with any ~ unexpanded."""
    if not text:
        raise argparse.ArgumentTypeError("name a folder, as in: make grade SUBMISSIONS=~/week-3")
    return Path(text).expanduser()


def seconds(text: str) -> float:
    """Read a time limit."""
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number of seconds")
    return float(text)


def main(argv: list[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    parser = argparse.ArgumentParser(prog="python -m assignments", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("release", help="write the student versions")
    marker = commands.add_parser("grade", help="mark a folder of submissions, by running them")
    marker.add_argument("submissions", type=folder)
    marker.add_argument("--marks", type=folder, help="where to write; default SUBMISSIONS-marked")
    marker.add_argument(
        "--timeout", type=seconds, default=settings().Execute.timeout, help="seconds for each cell"
    )
    arguments = parser.parse_args(argv)
    try:
        if arguments.command == "release":
            for assignment in load_all():
                print(assignment.release())
        else:
            grade(arguments.submissions, load_all(), arguments.marks, arguments.timeout)
    except (CourseError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack a letter of some name.
        sys.stdout.reconfigure(errors="replace")
    sys.exit(main())
