"""A spec's files as a git revision has them. They are read from git's objects alone."""

import os
import subprocess
from pathlib import Path

from railmaint_dsl.review.stored import CannotReview
from railmaint_dsl.sources import NoFile, Sources


def _git(folder: Path, *arguments: str, given: bytes = b"") -> bytes | None:
    """None if git refuses."""
    try:
        done = subprocess.run(
            ["git", "-C", folder, *arguments], input=given, capture_output=True, check=False
        )
    except OSError:
        raise CannotReview("comparing with a revision needs git, which is not installed") from None
    return None if done.returncode else done.stdout


class Revision(Sources):
    def __init__(self, spec: Path, root: Path | None, revision: str) -> None:
        super().__init__(spec, root)
        if (top := _git(self.spec.parent, "rev-parse", "--show-toplevel")) is None:
            raise CannotReview(
                f"{spec} is in no git repository; name a second spec or results.json"
            )
        self._top, self._revision = Path(os.fsdecode(top.rstrip(b"\r\n"))).resolve(), revision
        commit = _git(
            self._top, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}"
        )
        if commit is None:
            advice = "in CI, fetch it first, as a clone there often has only the last commit"
            raise CannotReview(f'git knows no revision "{revision}"; {advice}')
        self._commit = commit.strip()
        if not self.has_spec and (name := self._former_name()):
            super().__init__(Path(os.path.relpath(self._top / name)), self.root)

    def _former_name(self) -> str | None:
        """Or a rename would pass for a new spec, and hide every change made with it."""
        options = "diff-index", "-M30%", "--diff-filter=R", "--name-status", "-z"
        words = os.fsdecode(_git(self._top, *options, self._commit.decode()) or b"").split("\0")
        pairs = zip(words[1::3], words[2::3], strict=True)
        return next((old for old, new in pairs if self._top / new == self.spec), None)

    @property
    def title(self) -> str:
        return self._shown(self.spec) + " (no such file)" * (not self.has_spec)

    @property
    def has_spec(self) -> bool:
        return self._object(self.spec) is not None

    def _object(self, path: Path) -> tuple[str, int] | None:
        """The file's name in git, and its size. git follows only links within the revision."""
        if not path.is_relative_to(self._top) or "\n" in str(path):
            return None
        asked = self._commit + b":" + os.fsencode(path.relative_to(self._top).as_posix()) + b"\n"
        answer = _git(self._top, "cat-file", "--batch-check", "--follow-symlinks", given=asked)
        match (answer or b"").decode(errors="replace").split():
            case [name, "blob", size] if size.isdigit():
                return name, int(size)
        return None

    def _real(self, path: Path) -> Path:
        # The working tree's links are not the revision's.
        return Path(os.path.normpath(path))

    def _has_links(self, path: Path) -> bool:
        return False

    def _read(self, path: Path, written: str, most: int) -> bytes | None:
        if (found := self._object(path)) is None:
            message = f'revision {self._revision} has no file "{written}"'
            raise NoFile(message, "commit it, or compare with a results.json from that time")
        if found[1] > most:
            return None
        # As a checkout would have it: with its line ends, and from LFS.
        name = path.relative_to(self._top).as_posix()
        if (data := _git(self._top, "cat-file", "--filters", f"--path={name}", found[0])) is None:
            raise NoFile(f'git cannot give "{written}" of {self._revision}', "try `git show`")
        return data

    def _shown(self, path: Path) -> str:
        return f"{super()._shown(path)}@{self._revision}"
