"""Opens a results.json that rms wrote earlier."""

import json
from pathlib import Path
from typing import Any

from railmaint_dsl import limits
from railmaint_dsl.outputs import RESULTS
from railmaint_dsl.version import FORMAT_VERSION


class CannotReview(Exception):
    """The command line names something that cannot be reviewed. The text says why."""


def not_results(path: object) -> CannotReview:
    return CannotReview(f"{path} is not a results.json as rms writes it")


def read_results(path: Path) -> dict[str, Any]:
    """Of a file, or of an output folder."""
    path = path / RESULTS if path.is_dir() else path
    try:
        if not path.is_file():
            raise CannotReview(f"there is no {path}; compile with `json` among the formats")
        if path.stat().st_size > limits.FILE_BYTES:
            raise not_results(path)
        results: dict[str, Any] = json.loads(path.read_bytes())
        if results["format_version"] > FORMAT_VERSION:
            raise CannotReview(f"{path} was written by a newer rms; upgrade rms")
        texts = [results["spec"], results["rms_version"]]
        texts += [each[key] for each in results["inputs"] for key in ("path", "sha256")]
        texts += [each[key] for each in results["overrides"] for key in ("name", "written")]
    except OSError as error:
        raise CannotReview(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise not_results(path) from None
    if not all(isinstance(text, str) for text in texts):
        raise not_results(path)
    return results
