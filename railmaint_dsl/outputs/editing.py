"""Makes or replaces one of a user's files in one step."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from railmaint_dsl.outputs import Busy, OutputError, cannot_write


def replace(path: Path, known: bytes, data: bytes) -> None:
    """Only if it still holds `known`, and may be written."""
    try:
        if not os.access(path, os.W_OK):
            raise OutputError(f"cannot write {path}: it is read-only")
        with tempfile.TemporaryDirectory(prefix=".rms-", dir=path.parent) as aside:
            with (new := Path(aside, path.name)).open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(path, new)
            if path.read_bytes() != known:
                raise Busy(f"{path} has changed since it was read")
            new.replace(path)
    except OutputError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from None


def create_all(files: Mapping[Path, bytes]) -> None:
    """None may exist yet. If one fails, those before it are taken away again."""
    made: list[Path] = []
    try:
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                made.append(path)
                file.write(data)
    except OSError as error:
        for each in made:
            each.unlink()
        raise cannot_write(path, error) from None
