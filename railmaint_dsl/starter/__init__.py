"""`rms init`: a small project that compiles, round the user's own register if there is one."""

import json
import os
from datetime import date, timedelta
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit

import jinja2

from railmaint_dsl.diagnostics import Log, Source
from railmaint_dsl.formatting import formatted
from railmaint_dsl.outputs import OutputError
from railmaint_dsl.outputs.editing import create_all
from railmaint_dsl.resources import resource_folder
from railmaint_dsl.sources import work_tree
from railmaint_dsl.starter.draft import draft_of, quoted
from railmaint_dsl.tables.wagon_numbers import check_digit

SPEC, EXAMPLE = "fleet.rms", "synthetic_register.csv"
_OF_THE_REPOSITORY = {
    "workflow.yml.j2": ".github/workflows/rms.yml",
    "pre-commit.yaml.j2": ".pre-commit-config.yaml",
}
_OF_THE_PROJECT = {"gitignore.j2": ".gitignore", "gitattributes.j2": ".gitattributes"}


def start(
    folder: Path, table: Path | None, sheet: str | None, log: Log
) -> tuple[list[Path], list[Path]]:
    """The files that were made, the spec first, and those that were there already."""
    spec, today, files = folder / SPEC, date.today(), dict[Path, bytes]()
    if os.path.lexists(spec):
        raise OutputError(f"{spec} exists already; name another folder")
    top = work_tree(spec) or folder.resolve()
    if table is None:
        files[home := folder / EXAMPLE] = _example(today)
    elif table.resolve().is_relative_to(top):
        home = table
    else:
        files[home := folder / table.name] = table.read_bytes()
    if files and os.path.lexists(home):
        raise OutputError(f"{home} exists already; name it with --from, or name another folder")
    name = Path(os.path.relpath(home.resolve(), folder.resolve())).as_posix()
    draft = draft_of(table or home, files.get(home), name, sheet, today, log)
    values = {
        "draft": draft,
        "today": today,
        "is_example": table is None,
        "spec": spec.resolve().relative_to(top).as_posix(),
        "origin": _origin(),
    }
    text = _rendered("fleet.rms.j2", values)
    files = {spec: (formatted(Source(SPEC, SPEC, text), Log()) or text).encode()} | files
    extras = {folder / name: template for template, name in _OF_THE_PROJECT.items()}
    extras |= {Path(os.path.relpath(top / name)): t for t, name in _OF_THE_REPOSITORY.items()}
    left = [path for path in extras if os.path.lexists(path)]
    files |= {path: _rendered(extras[path], values).encode() for path in extras if path not in left}
    create_all(files)
    return list(files), left


def _rendered(template: str, values: dict[str, object]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_folder("templates") / "starter"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["quoted"] = quoted
    return environment.get_template(template).render(values)


def _example(today: date) -> bytes:
    """Eight invented wagons, of which several fall due within weeks of each other."""
    ages = {
        f"580000{n}": days for n, days in enumerate((1020, 1015, 1010, 960, 900, 800, 500, 90), 1)
    }
    rows = [f"{n}{check_digit(n)},{today - timedelta(days)}\n" for n, days in ages.items()]
    return "".join(["Wagon,Last repair\n", *rows]).encode()


def _origin() -> str | None:
    """Where pip can get this very rms, if it came from a repository on a server."""
    try:
        record = json.loads(
            metadata.distribution("railmaint-dsl").read_text("direct_url.json") or "{}"
        )
    except metadata.PackageNotFoundError:
        return None
    url = urlsplit(record.get("url", ""))
    if "vcs_info" not in record or url.scheme != "https":
        return None
    return (
        f"git+https://{url.netloc.rpartition('@')[2]}{url.path}@{record['vcs_info']['commit_id']}"
    )
