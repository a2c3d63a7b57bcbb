"""The folder of results. A new run replaces what the last one wrote, and nothing else."""

import hashlib
import json
from itertools import count
from pathlib import Path

RECORD = ".generated.json"


def digest(content: bytes) -> str:
    """Return a fingerprint of a file's content."""
    return hashlib.sha256(content).hexdigest()


def save(folder: Path, files: dict[str, bytes]) -> list[str]:
    """Write `files`, and remove those of the last run that are no longer wanted.

    A file that someone has edited is kept under a new name. Return a warning for each.
    """
    try:
        ours = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, TypeError, ValueError):
        ours = {}
    warnings = []
    for name in sorted(ours.keys() | files.keys()):
        path = folder / name
        if not path.is_file():
            continue
        if digest(path.read_bytes()) == ours.get(name):
            path.unlink()
        elif name in files and path.read_bytes() != files[name]:
            names = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
            kept = path.rename(next(new for new in names if not new.exists()))
            warnings.append(f"{name} had been edited. Your version is now {kept.name}.")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    (folder / RECORD).write_text(json.dumps({name: digest(files[name]) for name in files}))
    return warnings
