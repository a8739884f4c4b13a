"""`rms verify`: whether a folder's outputs are still what their inputs give."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from railmaint_dsl.compiler import Compilation, Progress
from railmaint_dsl.diagnostics import Diagnostic, Log, Reported, Source, Span
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.outputs import RESULTS, digest
from railmaint_dsl.outputs.folder import MANIFEST, read_manifest
from railmaint_dsl.reports.changes.leaves import differences
from railmaint_dsl.reports.formats import FILES, render
from railmaint_dsl.reports.typeset import CannotTypeset
from railmaint_dsl.review.stored import CannotReview, read_results
from railmaint_dsl.sources import Sources, default_root, specs_under
from railmaint_dsl.version import __version__

_NOWHERE = Span(Source("", "", ""), 0, 0)


class Finding(NamedTuple):
    holds: bool | None
    """None if it cannot be told."""
    text: str


class Verification:
    def __init__(self, folder: Path, spec: Path | None, root: Path | None) -> None:
        self.folder, self.stored = folder, read_results(folder)
        self.spec, self._root = spec or self._find_spec(root), root
        self.diagnostics: list[Diagnostic] = []

    def _find_spec(self, root: Path | None) -> Path:
        """The results hold no path to it, so that they are the same wherever they are written."""
        name, homes = self.stored["spec"], [self.folder.resolve().parent, Path.cwd()]
        trees = dict.fromkeys(root or default_root(home / "spec") for home in homes)
        named = {
            path.resolve() for tree in trees for path in specs_under(tree) if path.name == name
        }
        scores = {
            path: sum(bool(each.holds) for each in self._inputs(path, root)) for path in named
        }
        best = sorted(path for path in named if scores[path] == max(scores.values()))
        if len(best) > 1 and scores[best[0]] < len(self.stored["inputs"]):
            best = [path for path in best if path.parent in homes][:1]
        if not best:
            raise CannotReview(f"rms cannot tell where {name} is; name it with --spec")
        return best[0]

    def _inputs(self, spec: Path, root: Path | None) -> Iterator[Finding]:
        sources = Sources(spec, root)
        for each in self.stored["inputs"]:
            name = spec.name if each["path"] == self.stored["spec"] else each["path"]
            try:
                is_same = digest(sources.load(name, _NOWHERE, log := Log()).data) == each["sha256"]
            except Reported:
                yield Finding(False, log.diagnostics[0].message)
            else:
                yield Finding(is_same, f"{name} has changed since it was compiled")

    def findings(self, recompiles: bool, progress: Progress) -> Iterator[Finding]:
        changed = [each for each in self._inputs(self.spec, self._root) if not each.holds]
        count = counted(len(self.stored["inputs"]), "input")
        yield from changed or [Finding(True, f"the hashes of all {count} match")]
        if what_if := [each["name"] for each in self.stored["overrides"]]:
            yield Finding(True, f"the outputs are a what-if, with --set for {listed(what_if)}")
        yield from self._outputs(progress)
        if recompiles:
            yield self._recompiled(progress)
        elif RESULTS not in read_manifest(self.folder / MANIFEST)[0]:
            yield Finding(None, f"no hash of {RESULTS} is kept, so only a recompile shows an edit")

    def _outputs(self, progress: Progress) -> Iterator[Finding]:
        present = {
            n: digest(path.read_bytes()) for n in FILES if (path := self.folder / n).is_file()
        }
        listed_hashes = {
            n: h for n, h in read_manifest(self.folder / MANIFEST)[0].items() if n in FILES
        }
        fault = "is not as rms wrote it"
        if not listed_hashes and present.keys() != {RESULTS}:
            # An artefact of CI often loses hidden files, the manifest among them.
            formats = sorted({Path(name).suffix[1:] for name in present})
            try:
                files = render(self.stored, formats, self._house_style(), progress).files
            except (
                CannotTypeset,
                Reported,
                KeyError,
                TypeError,
                ValueError,
                AttributeError,
                IndexError,
            ):
                files = {}
            listed_hashes = {name: digest(files.get(name, b"")) for name in present}
            fault = "is not what this rms makes of results.json"
        faults = [
            Finding(False, f"{name} {fault if name in present else 'is missing'}")
            for name in sorted(listed_hashes)
            if present.get(name) != listed_hashes[name]
        ]
        if listed_hashes:
            yield from faults or [
                Finding(True, f"{listed(sorted(listed_hashes), most=9)} are unedited")
            ]

    def _house_style(self) -> dict[str, bytes]:
        sources, project = Sources(self.spec, self._root), self.stored["project"]
        paths = filter(None, [project["logo"], *project["templates"].values()])
        return {path: sources.load(path, _NOWHERE, Log()).data for path in paths}

    def _recompiled(self, progress: Progress) -> Finding:
        overrides = {each["name"]: each["written"] for each in self.stored["overrides"]}
        compilation = Compilation(Sources(self.spec, self._root), overrides)
        if (results := compilation.solve(progress)) is None:
            self.diagnostics = [d for d in compilation.log.diagnostics if d.severity == "error"]
            return Finding(False, "the spec no longer compiles")
        version, stored = self.stored["rms_version"], self.stored
        # A later release may add keys.
        found = [
            path
            for path, _, _ in differences(stored, results, ignores_new=version != __version__)
            if path[0] not in ("inputs", "rms_version")
        ]
        by = f" with rms {__version__}, not {version}," * (version != __version__)
        if not found:
            return Finding(True, f"a recompile{by} gives the same results")
        paths = listed([".".join(map(str, path)) for path in found], most=3)
        return Finding(False, f"a recompile{by} differs in {paths}; `rms diff` says more")
