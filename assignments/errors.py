"""The error that the teacher sees."""


class CourseError(Exception):
    """A problem that stops a command, with a message that says how to put it right."""
