"""Opens the files that a spec names, and keeps them under the root."""

import codecs
import os
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Log, Source, Span
from railmaint_dsl.diagnostics.wording import suggestion

T = TypeVar("T")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
ZIP_MARK, OLE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class File(NamedTuple):
    """`name` is relative to the spec; `shown` is as a terminal needs it."""

    path: Path
    name: str
    shown: str
    data: bytes

    @property
    def is_archive(self) -> bool:
        return self.data.startswith((ZIP_MARK, OLE_MARK))

    @property
    def marked_encoding(self) -> str | None:
        """By its byte-order mark, or by where UTF-16 puts the zero bytes of digits and spaces."""
        for mark, encoding in _BYTE_ORDER_MARKS:
            if self.data.startswith(mark):
                return encoding
        even, odd = self.data[0:4000:2].count(0), self.data[1:4000:2].count(0)
        if max(even, odd) > 10 * min(even, odd) + min(len(self.data), 4000) // 50:
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    def decoded(self, encoding: str, hint: str, log: Log) -> Source:
        message = f"{self.name} is not {encoding.upper()} text"
        try:
            text, bad = self.data.decode(encoding), "\0"
        except UnicodeError:
            text, bad = self.data.decode(encoding, "replace"), "\ufffd"
        # Old programs end a file with Ctrl-Z.
        source = Source(self.name, self.shown, text.removeprefix("\ufeff").removesuffix("\x1a"))
        if (at := source.text.find(bad)) >= 0:
            raise log.report(Code.WRONG_ENCODING, Span(source, at, at + 1), message, hint)
        return source


def has_links(resolved: Path) -> bool:
    """Where a link loops or a name is too long, resolving gives up and leaves links behind."""
    return any(map(os.path.islink, (resolved, *resolved.parents)))


def is_gits_own(path: Path, root: Path) -> bool:
    return ".git" in (part.lower() for part in path.relative_to(root).parts)


def work_tree(spec: Path) -> Path | None:
    """Links are followed last, or a spec that is one would choose its own."""
    folder = Path(os.path.abspath(spec)).parent  # noqa: PTH100
    trees = [up for start in (folder, folder.resolve()) for up in (start, *start.parents)]
    return next((up.resolve() for up in trees if (up / ".git").exists()), None)


def default_root(spec: Path) -> Path:
    return work_tree(spec) or spec.parent.resolve()


def specs_under(folder: Path) -> list[Path]:
    """The .rms files, but for links and those in hidden folders."""
    found = []
    for home, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (Path(home, name) for name in names if name.lower().endswith(".rms"))
        found += [path for path in paths if path.is_file() and not path.is_symlink()]
    return sorted(found)


def stamp_of(path: Path) -> tuple[int, int, int] | None:
    """Changes when the file does."""
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino


class NoFile(Exception):
    """With a message and a hint."""


class Sources:
    """The files of one compilation. Each is read once, so its hash is of what was used."""

    def __init__(
        self, spec: Path, root: Path | None = None, unsaved: Mapping[Path, bytes] | None = None
    ) -> None:
        """`unsaved` stands in for what some files hold on disk."""
        self._unsaved = unsaved or {}
        self.stamps: dict[Path, tuple[int, int, int] | None] = {}
        """Of each file that was asked for, found or not, from just before it was read."""
        self.spec = Path(os.path.realpath(spec))
        self.root = root.resolve() if root else default_root(spec)
        self._spec_as_given = spec
        self._files: dict[Path, File] = {}
        self._specs: dict[Path, Source] = {}
        self._folders: dict[Source, Path] = {}
        self._bytes_left = {True: limits.SPEC_BYTES, False: limits.FILE_BYTES}
        self.parsed: dict[Hashable, Any] = {}
        """What has been made of them, for both passes."""

    @property
    def paths(self) -> list[Path]:
        return list(self._files)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        if key not in self.parsed:
            self.parsed[key] = work()
        return cast(T, self.parsed[key])

    def as_if(self, file: File) -> "Sources":
        """A fresh set of the same files, with this one in the place of its namesake."""
        other = Sources(self._spec_as_given, self.root)
        other._files = self._files | {file.path: file}
        return other

    def contents(self) -> dict[str, bytes]:
        """Of each file that was read, in the order of their names."""
        return dict(sorted((file.name, file.data) for file in self._files.values()))

    def spec_texts(self) -> dict[str, str]:
        return {source.name: source.text for source in self._specs.values()}

    def line_of(self, name: str, line: int) -> Span:
        """In a file that was read. One that is not text has no line to show."""
        file = next(file for file in self._files.values() if file.name == name)
        text = file.data.decode("utf-8-sig", "replace")
        source = Source(file.name, file.shown, "" if "\ufffd" in text else text)
        return source.line_span(min(line, len(source.line_starts)))

    def spec_file(self, log: Log) -> File:
        self.open_spec(log)
        return self._files[self.spec]

    def is_spec(self, source: Source) -> bool:
        return source in self._folders

    def open_spec(self, log: Log) -> Source:
        nowhere = Span(Source(self.spec.name, self._shown(self.spec), ""), 0, 0)
        if self.spec.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
            message = f"{self.spec.name} is a table, not a spec"
            hint = "give rms the .rms file whose `table` block names it"
            raise log.report(Code.UNREADABLE_FILE, nowhere, message, hint)
        return self._spec(self.spec, self._spec_as_given.name, nowhere, log)

    def open_import(self, written: str, at: Span, log: Log) -> Source:
        return self._spec(self._path(written, at, log), written, at, log)

    def load(self, written: str, at: Span, log: Log) -> File:
        """The data file that a spec names at `at`, relative to that spec's own folder."""
        return self._load(self._path(written, at, log), written, at, log, is_spec=False)

    def _path(self, written: str, at: Span, log: Log) -> Path:
        name = written.replace("\\", "/")
        # Merely to resolve a share's name would make Windows call its host.
        if name.startswith(("//", "/??/")) or "://" in name:
            message = f'"{written}" is on a network, which rms does not use'
            raise log.report(Code.OUTSIDE_ROOT, at, message, "copy the file into the project")
        try:
            return self._real(self._folders.get(at.source, self.spec.parent) / name)
        except (OSError, ValueError, RuntimeError):
            hint = "check the name, and any link that it passes through"
            message = f'"{written}" is not a usable path'
            raise log.report(Code.UNREADABLE_FILE, at, message, hint) from None

    def _spec(self, path: Path, written: str, at: Span, log: Log) -> Source:
        if path not in self._specs:
            file = self._load(path, written, at, log, is_spec=True)
            if file.is_archive:
                message = f"{file.name} is a workbook or an archive, not a spec"
                raise log.report(Code.WRONG_ENCODING, at, message, "name it in a `table` block")
            source = file.decoded(file.marked_encoding or "utf-8", "save the file as UTF-8", log)
            self._specs[path], self._folders[source] = source, path.parent
        return self._specs[path]

    def _load(self, path: Path, written: str, at: Span, log: Log, is_spec: bool) -> File:
        if not path.is_relative_to(self.root) or self._has_links(path):
            message = f'"{written}" is outside the folder that this spec may read'
            hint = "move the file into the project, or name a wider folder with `--root`"
            raise log.report(Code.OUTSIDE_ROOT, at, message, hint)
        # In CI, git's own folder holds the access token, and a diagnostic would print it.
        if is_gits_own(path, self.root):
            message = f'"{written}" is in git\'s own folder, which no spec may read'
            raise log.report(Code.OUTSIDE_ROOT, at, message, "name a file of the project")
        if path not in self._files:
            self.stamps[path] = stamp_of(path)
            try:
                data = self._read(path, written, self._bytes_left[is_spec])
            except NoFile as fault:
                raise log.report(Code.UNREADABLE_FILE, at, *fault.args) from None
            if data is None:
                most = (limits.SPEC_BYTES if is_spec else limits.FILE_BYTES) // limits.MEGABYTE
                what = "spec and its imports" if is_spec else "data files"
                message = f'with "{written}", the {what} come to over {most} MB, the limit'
                hint = "keep long lists in tables" if is_spec else "export only what the spec uses"
                raise log.report(Code.TOO_LARGE, at, message, hint)
            self._bytes_left[is_spec] -= len(data)
            name = Path(os.path.relpath(path, self.spec.parent)).as_posix()
            self._files[path] = File(path, name, self._shown(path), data)
        return self._files[path]

    def _real(self, path: Path) -> Path:
        real = path.resolve()
        # From Python 3.13, `resolve` no longer raises on a link that leads back to itself.
        if real.is_symlink() and not real.exists():
            raise OSError
        return real

    def _has_links(self, path: Path) -> bool:
        return has_links(path)

    def _read(self, path: Path, written: str, most: int) -> bytes | None:
        """None if it has more bytes than `most`."""
        if path in self._unsaved:
            return self._unsaved[path] if len(self._unsaved[path]) <= most else None
        try:
            if path.is_file():
                return path.read_bytes() if path.stat().st_size <= most else None
            if path.exists():
                raise NoFile(
                    f'"{written}" is not an ordinary file', "name a file, not a folder or a pipe"
                )
            beside = os.listdir(path.parent) if path.parent.is_dir() else []  # noqa: PTH208
        except OSError as error:
            message = f'"{written}" cannot be read: {(error.strerror or "access failed").lower()}'
            raise NoFile(
                message, "check its permissions, and close any program that holds it"
            ) from None
        alike = [name for name in beside if path.with_name(name) not in self._files]
        hint = suggestion(path.name, alike, "a path starts from the file that names it")
        raise NoFile(f'there is no file "{written}"', hint)

    def _shown(self, path: Path) -> str:
        if path == self.spec:
            return str(self._spec_as_given)
        if self._spec_as_given.is_absolute() or path.drive != Path.cwd().drive:
            return str(path)
        return os.path.relpath(path)
