"""Puts a set of outputs into a folder, so that those in it are always of one compile.

All are written aside first. Then the old ones go out, results.json is replaced in one step, and
the new ones come in. A manifest tells rms's own files from any other of the same name.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from railmaint_dsl.outputs import RESULTS, Edition, OutputError, cannot_write, digest
from railmaint_dsl.outputs.guards import locked, uninterrupted

MANIFEST, _ASIDE = ".rms-outputs.json", ".rms-writing"
_START_OF_RESULTS = b'{\n  "format_version"'


class Written(NamedTuple):
    files: list[Path]
    kept: dict[Path, Path]
    """Each file that rms did not write but had to replace, and its new name."""
    outdated: list[Path]
    """Earlier outputs that someone has changed, and that are therefore still there."""


def write_all(folder: Path, edition: Edition, inputs: Collection[Path]) -> Written:
    for target in (folder / name for name in edition.files):
        if Path(os.path.realpath(target)) in inputs:
            raise OutputError(
                f"{target} is one of this spec's inputs; keep a copy of it elsewhere and "
                "name that in the spec, or choose another output folder"
            )
    swap = _Swap(folder, edition, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            return swap.run()
    except OutputError:
        raise
    except OSError as error:
        raise cannot_write(swap.at, error) from None


class _Swap:
    def __init__(self, folder: Path, edition: Edition, inputs: Collection[Path]) -> None:
        self.folder, self.edition, self.inputs = folder, edition, inputs
        self.aside = folder / _ASIDE
        self.at = folder
        """The file in hand, for an error's message."""
        self._undo: list[tuple[Path, Path]] = []

    def run(self) -> Written:
        folder, (files, results, _) = self.folder, self.edition
        own, edited, made_from = self._survey()
        is_same = made_from == digest(results)
        staying = {name: own[name] for name in own if is_same and name not in files}
        hashes = staying | {name: digest(data) for name, data in files.items()}
        outdated = [name for name in edited if name not in files and not (is_same and edited[name])]
        # An edited file stays listed, so that each later compile warns of it.
        hashes |= {
            name: "" if name in outdated else edited[name] for name in edited if name not in files
        }
        manifest = {"results": digest(results), "files": dict(sorted(hashes.items()))}
        # results.json alone needs no manifest: it is known by its start.
        new = {MANIFEST: json.dumps(manifest, indent=2).encode()} if set(hashes) - {RESULTS} else {}
        new |= {name: files[name] for name in sorted(files, key=lambda name: name != RESULTS)}
        kept = {
            folder / name: _free_name(folder / name)
            for name in files
            if name not in own
            and os.path.lexists(folder / name)
            and _hash(folder / name) != hashes[name]
        }
        leaving = [
            name for name in own if name not in staying and not (name == RESULTS and name in files)
        ]
        leaving += [MANIFEST] * os.path.lexists(folder / MANIFEST)
        try:
            self._stage(new, backs_up_results=RESULTS in files and folder / RESULTS not in kept)
            with uninterrupted():
                self._exchange(kept, leaving, list(new))
        finally:
            with suppress(OSError):
                self._clear()
        return Written(
            [folder / name for name in files], kept, [folder / name for name in outdated]
        )

    def _survey(self) -> tuple[dict[str, str], dict[str, str], str | None]:
        """The hashes of rms's own files, of those since edited, and of their results."""
        listed, made_from = read_manifest(self.folder / MANIFEST)
        own, edited = {}, {}
        for name in self.edition.names:
            self.at = path = self.folder / name
            if name in self.edition.files and path.is_dir() and not path.is_symlink():
                raise OutputError(f"cannot write {path}: a folder is in its place")
            if (found := _hash(path)) is None or path.resolve() in self.inputs:
                continue
            if found == listed.get(name):
                own[name] = found
            elif name == RESULTS and _start(path) == _START_OF_RESULTS:
                own[name], made_from = found, None if listed else found
            elif name in listed:
                edited[name] = listed[name]
        return own, edited, made_from

    def _stage(self, new: Mapping[str, bytes], backs_up_results: bool) -> None:
        self.at = self.aside
        self._clear()
        self.aside.mkdir(exist_ok=not self.aside.is_symlink())
        for name, data in new.items():
            self.at = self.folder / name
            with (self.aside / f"new-{name}").open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        if backs_up_results and (self.folder / RESULTS).is_file():
            shutil.copy2(
                self.folder / RESULTS, self.aside / f"old-{RESULTS}", follow_symlinks=False
            )

    def _exchange(self, kept: Mapping[Path, Path], leaving: list[str], new: list[str]) -> None:
        """On Windows, a file that is open elsewhere fails to go out before any new one is in."""
        try:
            for self.at, other in kept.items():
                self._move(self.at, other)
            for name in leaving:
                self.at = self.folder / name
                self._move(self.at, self.aside / f"old-{name}")
            for name in new:
                self.at = self.folder / name
                self._move(self.aside / f"new-{name}", self.at)
                if name == RESULTS and (backup := self.aside / f"old-{RESULTS}").exists():
                    self._undo[-1] = backup, self.at
        except BaseException:
            for origin, target in reversed(self._undo):
                origin.replace(target)
            raise

    def _move(self, origin: Path, target: Path) -> None:
        origin.replace(target)
        self._undo.append((target, origin))

    def _clear(self) -> None:
        """Also what a killed compile has left."""
        if self.aside.is_dir() and not self.aside.is_symlink():
            for name in (*self.edition.names, MANIFEST):
                for age in ("old", "new"):
                    (self.aside / f"{age}-{name}").unlink(missing_ok=True)
            if not any(self.aside.iterdir()):
                self.aside.rmdir()


def read_manifest(path: Path) -> tuple[dict[str, str], str | None]:
    try:
        is_plain = not path.is_symlink() and path.is_file()
        manifest = json.loads(path.read_bytes()) if is_plain else {}
        return dict(manifest["files"]), manifest["results"]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}, None


def _hash(path: Path) -> str | None:
    """None unless it is an ordinary file."""
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(len(_START_OF_RESULTS))


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))
