"""Run a merged submission, and award the automatic marks."""

import hashlib
import re
from dataclasses import dataclass, field

from ..masters import Assignment
from . import runner
from .merge import Slot, identify
from .notebook import Cell, NotANotebookError, read_cells
from .steps import Outcome, Step
from .submissions import Submission

HIDDEN = re.compile(r"^.*BEGIN HIDDEN TESTS.*\n(?:# (Checks .*))?", re.MULTILINE)
REPORTED = {"timeout": "Ran out of time", "crash": "Crashed Python", "nlbs": "Called nlbs"}


@dataclass
class Block:
    """A cell as it was marked. `slot` is None for one that the student added."""

    cell: Cell
    slot: Slot | None = None
    outcome: Outcome = field(default_factory=Outcome)
    hidden: Outcome = field(default_factory=Outcome)


@dataclass
class Question:
    """Something that carries marks. A mark of None awaits the teacher."""

    block: Block
    slot: Slot
    mark: float | None
    comment: str = ""
    key: str = ""
    answer: list[Cell] = field(default_factory=list)


@dataclass
class Script:
    """A submission and its marks. One that could not be marked has no assignment."""

    submission: Submission
    assignment: Assignment | None = None
    blocks: list[Block] = field(default_factory=list)
    tests: list[Question] = field(default_factory=list)
    written: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    page: str = ""

    @property
    def awaiting(self) -> list[str]:
        """The names of the answers that the teacher has yet to mark."""
        return [question.slot.name for question in self.written if question.mark is None]


def tally(questions: list[Question]) -> tuple[float, float]:
    """Return the marks awarded so far, and the marks available."""
    return round(sum(q.mark or 0 for q in questions), 6), sum(q.slot.points for q in questions)


def lay_out(slots: list[Slot]) -> list[Block]:
    """Return the notebook that is to be run."""
    blocks = []
    for slot in slots:
        if slot.role in ("solution", "written"):
            source, images = (
                (slot.theirs.source, slot.theirs.attachments) if slot.theirs else ("", {})
            )
            blocks.append(Block(Cell(slot.master.is_code, source, attachments=images), slot))
        else:
            if slot.role == "supplied" and slot.theirs and slot.changed and slot.master.is_code:
                blocks.append(Block(slot.theirs))  # It may hold the student's imports.
            blocks.append(Block(slot.blank, slot))
        blocks += map(Block, slot.added)
    return blocks


def execute(blocks: list[Block], timeout: float) -> None:
    """Run the code, and record each block's outcomes."""
    plan: list[tuple[Block, Step]] = []
    for block in (block for block in blocks if block.cell.is_code):
        if block.slot and block.slot.role == "test":
            plan.append((block, Step("visible", block.cell.source)))
            if found := HIDDEN.search(block.slot.master.source):
                plan.append((block, Step("hidden", block.slot.master.source[found.start() :])))
        elif block.slot and block.slot.role == "supplied":
            plan.append((block, Step("supplied", block.cell.source)))
        else:
            plan.append((block, Step("student", block.cell.source)))
    outcomes = runner.run([step for _, step in plan], timeout)
    for (block, step), outcome in zip(plan, outcomes, strict=True):
        if step.kind == "hidden":
            block.hidden = outcome
        else:
            block.outcome = outcome


def score_test(block: Block, slot: Slot) -> Question:
    """Award all of a test's marks or none. The comment gives away no hidden input or value."""
    if not (failure := block.outcome.failure or block.hidden.failure):
        return Question(block, slot, slot.points, "Passed.")
    if block.outcome.message.endswith("NotImplementedError:"):
        return Question(block, slot, 0, "Needs code that has not been written.")
    part = "visible" if block.outcome.failure else "hidden"
    comment = f"{REPORTED[failure]} in" if failure in REPORTED else "Failed"
    comment += f" the {part} part."
    if part == "hidden" and (found := HIDDEN.search(slot.master.source)) and found[1]:
        comment += f" It c{found[1][1:]}"
    return Question(block, slot, 0, comment)


def gather_answer(block: Block, slot: Slot, before: Slot, owner: str) -> Question:
    """Collect a written answer from its cell, and from any added on either side.

    An nbgrader task has no cell of its own for the answer, so it always goes to the teacher.
    """
    cells = [*before.added, *([block.cell] if slot.changed else []), *slot.added]
    cells = [cell for cell in cells if cell.source.strip() not in ("", slot.blank.source.strip())]
    if not cells and before.theirs and before.changed and not before.master.is_code:
        cells = [before.theirs]  # The answer may have been typed into the question.
    if not cells and slot.role == "written":
        return Question(block, slot, 0, "No answer was given.")
    text = "\n".join([owner, slot.name, *(f"{cell.source}{cell.attachments}" for cell in cells)])
    key = "k" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]
    return Question(block, slot, None, key=key, answer=cells)


def notes_on(slots: list[Slot], blocks: list[Block]) -> list[str]:
    """Return what the teacher should know of a script, beyond its marks."""
    found: dict[str, list[str]] = {}
    for block in blocks:
        name = block.slot.name if block.slot else "an added cell"
        failure = block.outcome.failure or block.hidden.failure
        own = block.slot is None or block.slot.role == "solution"
        if failure in REPORTED or (failure and own):
            found.setdefault(f"{REPORTED.get(failure or '', 'Raised an error')} in", []).append(
                name
            )
    for slot in slots:
        intact = slot.theirs and (not slot.changed or slot.theirs.source == slot.master.source)
        if slot.role == "test" and not intact:
            found.setdefault("Changed or missing tests were restored:", []).append(slot.name)
    return [f"{what} {', '.join(dict.fromkeys(names))}." for what, names in found.items()]


def mark(submission: Submission, assignments: list[Assignment], timeout: float) -> Script:
    """Mark one submission, as far as that can be done without the teacher."""
    if submission.problem:
        return Script(submission, notes=[submission.problem])
    try:
        assignment, slots = identify(read_cells(submission.content), assignments)
    except NotANotebookError as error:
        return Script(submission, notes=[str(error)])
    blocks = lay_out(slots)
    execute(blocks, timeout)
    script = Script(submission, assignment, blocks, notes=notes_on(slots, blocks))
    placed = [(block, block.slot) for block in blocks if block.slot]
    for before, (block, slot) in zip([slots[0], *slots], placed, strict=False):
        if slot.role == "test" and slot.points:
            script.tests.append(score_test(block, slot))
        elif slot.role in ("written", "task"):
            owner = f"{submission.student}\n{assignment.name}"
            script.written.append(gather_answer(block, slot, before, owner))
    return script
