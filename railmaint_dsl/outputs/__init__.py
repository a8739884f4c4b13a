"""The only code that writes users' files. None is ever left half written."""

import hashlib
from collections.abc import Collection, Mapping
from typing import NamedTuple

RESULTS = "results.json"


class Edition(NamedTuple):
    """The files of one compile."""

    files: Mapping[str, bytes]
    results: bytes
    """What they were all made from, whether or not it is one of them."""
    names: Collection[str]
    """Of every output that rms can make. No other file is ever touched."""


class OutputError(OSError):
    """The outputs could not be written. Earlier ones are as they were."""


class Busy(OutputError):
    """Someone else is writing the file, or has just done so."""


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def cannot_write(path: object, error: OSError) -> OutputError:
    reason = "a file is in its place" if isinstance(error, FileExistsError) else error.strerror
    advice = "; if Excel or a viewer has it open, close it" * isinstance(error, PermissionError)
    return OutputError(f"cannot write {path}: {(reason or 'access failed').lower()}{advice}")
