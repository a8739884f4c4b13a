"""Adds a row to a user's table."""

import errno
import os
from pathlib import Path

from railmaint_dsl.outputs import Busy, cannot_write


def append(path: Path, known: bytes, added: bytes) -> None:
    """Add to a file that still holds just `known`, or leave it as it is.

    The file itself is written, not replaced, so its owner, its permissions and its links stay.
    """
    lock = path.with_name(f".{path.name}.rms-lock")
    try:
        lock.touch(exist_ok=False)
    except FileExistsError:
        raise Busy(f"another rms is writing to {path}; if none is, remove {lock}") from None
    except OSError as error:
        raise cannot_write(path, error) from None
    try:
        with path.open("r+b", buffering=0) as file:
            if file.readall() != known:
                raise Busy(f"{path} has changed since it was read")
            try:
                if file.write(added) != len(added):
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                os.fsync(file.fileno())
            except BaseException:
                file.truncate(len(known))
                raise
    except Busy:
        raise
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        lock.unlink()
