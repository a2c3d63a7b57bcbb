"""Marking with no server.

`grade` follows each file from `submissions` through `merge`, `runner` and `scores`. It adds the
teacher's marks from `written`, and saves what `sheet` and `pages` make of them through `output`.
Only `session` and `embargo` run in the process that holds a student's code.
"""
