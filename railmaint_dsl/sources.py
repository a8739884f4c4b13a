"""The one place that opens users' files: it keeps them under the root and hashes them."""

import codecs
import hashlib
import os
from pathlib import Path
from typing import Any

from railmaint_dsl.diagnostics import Code, Log, Source, Span
from railmaint_dsl.diagnostics.wording import suggestion

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def default_root(spec: Path) -> Path:
    folder = spec.resolve().parent
    return next((up for up in (folder, *folder.parents) if (up / ".git").exists()), folder)


class Sources:
    """The files of one compilation. Each is read once, so its hash is of what was used."""

    def __init__(self, spec: Path, root: Path | None = None) -> None:
        self.spec = spec.resolve()
        self.root = root.resolve() if root else default_root(spec)
        self._spec_as_given = spec
        self._bytes: dict[Path, bytes] = {}
        self._sources: dict[tuple[Path, str | None], Source] = {}
        self._paths: dict[Source, Path] = {}
        self.encodings: dict[Source, str] = {}
        self.tables: dict[str, Any] = {}
        """What has been parsed from them."""

    @property
    def paths(self) -> list[Path]:
        return list(self._bytes)

    def path_of(self, source: Source) -> Path:
        return self._paths[source]

    def data_of(self, source: Source) -> bytes:
        return self._bytes[self._paths[source]]

    def as_if(self, source: Source, data: bytes) -> "Sources":
        """A fresh set of the same files, in which one holds other bytes."""
        other = Sources(self._spec_as_given, self.root)
        other._bytes = self._bytes | {self._paths[source]: data}
        return other

    def hashes(self) -> dict[str, str]:
        named = {self._name(path): data for path, data in self._bytes.items()}
        return {name: hashlib.sha256(named[name]).hexdigest() for name in sorted(named)}

    def open_spec(self, log: Log) -> Source:
        nowhere = Span(Source(self.spec.name, self._shown(self.spec), ""), 0, 0)
        if self.spec.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
            message = f"{self.spec.name} is a table, not a spec"
            hint = "give rms the .rms file whose `table` block names it"
            raise log.report(Code.UNREADABLE_FILE, nowhere, message, hint)
        return self._open(self.spec, self.spec.name, nowhere, log, None, is_table=False)

    def open(
        self, written: str, at: Span, log: Log, encoding: str | None = None, is_table: bool = False
    ) -> Source:
        """Read the file that a spec names at `at`, relative to that spec's own folder."""
        try:
            path = (self._paths[at.source].parent / written.replace("\\", "/")).resolve()
        except (OSError, ValueError, RuntimeError):
            hint = "check the name, and any link that it passes through"
            message = f'"{written}" is not a usable path'
            raise log.report(Code.UNREADABLE_FILE, at, message, hint) from None
        return self._open(path, written, at, log, encoding, is_table)

    def _open(
        self, path: Path, written: str, at: Span, log: Log, encoding: str | None, is_table: bool
    ) -> Source:
        if not path.is_relative_to(self.root):
            message = f'"{written}" is outside the folder that this spec may read'
            hint = "move the file into the project, or name a wider folder with `--root`"
            raise log.report(Code.OUTSIDE_ROOT, at, message, hint)
        if path not in self._bytes:
            self._bytes[path] = _read(path, written, at, log)
        if (path, encoding) not in self._sources:
            source = self._decode(path, at, log, encoding, is_table)
            self._sources[path, encoding], self._paths[source] = source, path
        return self._sources[path, encoding]

    def _decode(self, path: Path, at: Span, log: Log, stated: str | None, is_table: bool) -> Source:
        data, name, shown = self._bytes[path], self._name(path), self._shown(path)
        if data.startswith(_WORKBOOK_MARKS):
            message = f"{name} is a workbook or an archive, not text"
            raise log.report(Code.WRONG_ENCODING, at, message, "save the sheet as CSV UTF-8")
        marked = (codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark))
        encoding = next(marked, stated or "utf-8")
        hint = "save the file as UTF-8"
        if is_table:
            hint += (
                ', or give the table an `encoding`: "cp1251" for Ukrainian Windows, "cp1250" '
                'for Polish, "cp1252" for German or English'
            )
        message = f"{name} is not {encoding.upper().removesuffix('-SIG')} text"
        try:
            source = Source(name, shown, data.decode(encoding))
        except UnicodeError:
            lossy = Source(name, shown, data.decode(encoding, "replace"))
            bad = max(0, lossy.text.find("\ufffd"))
            where = Span(lossy, bad, bad + 1)
            raise log.report(Code.WRONG_ENCODING, where, message, hint) from None
        if (bad := source.text.find("\0")) >= 0:
            raise log.report(Code.WRONG_ENCODING, Span(source, bad, bad + 1), message, hint)
        self.encodings[source] = encoding.removesuffix("-sig")
        return source

    def _name(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.spec.parent)).as_posix()

    def _shown(self, path: Path) -> str:
        if path == self.spec:
            return str(self._spec_as_given)
        if self._spec_as_given.is_absolute() or path.drive != Path.cwd().drive:
            return str(path)
        return os.path.relpath(path)


def _read(path: Path, written: str, at: Span, log: Log) -> bytes:
    try:
        if path.is_file():
            return path.read_bytes()
        if path.exists():
            message, hint = f'"{written}" is not an ordinary file', "name a file, not a folder"
        else:
            beside = os.listdir(path.parent) if path.parent.is_dir() else []  # noqa: PTH208
            alike = [name for name in beside if name != at.source.name]
            message = f'there is no file "{written}"'
            hint = suggestion(path.name, alike, "a path starts from the file that names it")
    except OSError as error:
        message = f'"{written}" cannot be read: {(error.strerror or "access failed").lower()}'
        hint = "check its permissions, and close any program that holds it"
    raise log.report(Code.UNREADABLE_FILE, at, message, hint)
