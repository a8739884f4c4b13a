"""Replaces a set of output files so that none is ever half written."""

import os
import shutil
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path


class OutputError(OSError):
    """The outputs could not be written. Earlier ones are as they were."""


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
        reason = "a file is in its place" if isinstance(error, FileExistsError) else error.strerror
        raise OutputError(f"cannot write {at}: {(reason or 'access failed').lower()}") from None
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
