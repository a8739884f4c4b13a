"""Writes files so that none is ever half written."""

import errno
import os
import shutil
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path


class OutputError(OSError):
    """The outputs could not be written. Earlier ones are as they were."""


class Busy(OutputError):
    """Someone else is writing the file, or has just done so."""


def write_all(folder: Path, files: Mapping[str, bytes], inputs: Collection[Path]) -> list[Path]:
    """Write everything aside first, then rename it into place; undo that if a rename fails."""
    targets = [folder / name for name in files]
    for target in targets:
        if target.resolve() in inputs:
            raise OutputError(
                f"{target} is one of this spec's inputs; keep a copy of it elsewhere and "
                "name that in the spec, or choose another output folder"
            )
    at = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".rms-", dir=folder) as aside:
            staged = Path(aside)
            for at in targets:
                _write(staged / at.name, files[at.name])
                if at.exists():
                    shutil.copy2(at, staged / f"old-{at.name}")
            placed: list[Path] = []
            try:
                for at in targets:
                    (staged / at.name).replace(at)
                    placed.append(at)
            except BaseException:
                _restore(placed, staged)
                raise
    except OSError as error:
        raise _cannot_write(at, error) from None
    return targets


def _write(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _restore(placed: list[Path], staged: Path) -> None:
    for target in placed:
        if (old := staged / f"old-{target.name}").exists():
            old.replace(target)
        else:
            target.unlink()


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
        raise _cannot_write(path, error) from None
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
        raise _cannot_write(path, error) from None
    finally:
        lock.unlink()


def _cannot_write(path: Path, error: OSError) -> OutputError:
    reason = "a file is in its place" if isinstance(error, FileExistsError) else error.strerror
    return OutputError(f"cannot write {path}: {(reason or 'access failed').lower()}")
