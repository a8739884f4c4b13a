"""Which .rms files are specs, and which are only parts that a spec imports."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from railmaint_dsl import limits
from railmaint_dsl.sources import File

_IMPORT = re.compile(r'^\s*import\s*"([^"\n\0]+)"', re.MULTILINE)


def _imports_of(path: Path) -> set[Path]:
    try:
        if path.stat().st_size > limits.SPEC_BYTES:
            return set()
        file = File(path, "", "", path.read_bytes())
    except OSError:
        return set()
    text = file.data.decode(file.marked_encoding or "utf-8", "replace").removeprefix("\ufeff")
    # By their text alone: nothing that a file names is touched here.
    return {
        Path(os.path.normpath(path.parent / re.sub(r"\\+", "/", n))) for n in _IMPORT.findall(text)
    }


def specs_with_parts(files: Iterable[Path]) -> dict[Path, set[Path]]:
    """Each file that no other imports, or the first of a circle, with all that it reaches."""
    imports = {path: _imports_of(path) for path in sorted(each.resolve() for each in files)}
    imported = set().union(*imports.values())
    found: dict[Path, set[Path]] = {}
    for path in sorted(imports, key=imported.__contains__):
        if not any(path in parts for parts in found.values()):
            reached, pending = {path}, [path]
            while pending:
                new = imports.get(pending.pop(), set()) - reached
                reached, pending = reached | new, [*pending, *new]
            found[path] = reached
    return found
