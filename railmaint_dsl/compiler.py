"""From a spec's files to its results."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from railmaint_dsl.blocks import VOCABULARY
from railmaint_dsl.diagnostics import Code, Log
from railmaint_dsl.diagnostics.record import main_span
from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.language.allowances import Silenced, silence
from railmaint_dsl.language.evaluation import Evaluation
from railmaint_dsl.language.lints import warn_of_unused_names
from railmaint_dsl.language.overrides import apply_overrides, check_overrides
from railmaint_dsl.language.program import PROJECT_KEY, Program
from railmaint_dsl.language.requirements import judge_requirements
from railmaint_dsl.language.row_blocks import write_out_row_blocks
from railmaint_dsl.sources import Sources

Results = dict[str, Any]
Progress = Callable[[str], None]


def quietly(step: str) -> None:
    """For progress that no one watches."""


class Compilation:
    """One spec, with any overrides. Each of `check` and `solve` is the whole of a command."""

    def __init__(
        self, sources: Sources, overrides: Mapping[str, str] | None = None, strict: bool = False
    ) -> None:
        self.sources, self.log, self._is_strict = sources, Log(), strict
        self.program = Program(sources, VOCABULARY, self.log)
        self._overrides = apply_overrides(self.program, overrides or {}, self.log)
        write_out_row_blocks(self.program, sources, self.log)

    def evaluation(
        self, solving: bool, progress: Progress = quietly, only: list[str] | None = None
    ) -> Evaluation:
        return Evaluation(self.program, self.sources, self.log, solving, progress, only)

    def check(self) -> Evaluation:
        """Everything short of the solvers."""
        run = self._checked()
        self._settle_warnings(is_complete=False)
        return run

    def solve(self, progress: Progress = quietly) -> Results | None:
        """The results, or None if there is an error. A spec that fails the check is not solved."""
        from railmaint_dsl.results import results_of

        progress("checking")
        self._checked()
        run = None if self.log.blocks_outputs else self.evaluation(True, progress)
        requirements = judge_requirements(run) if run else []
        if run and not self.log.blocks_outputs and len(self.program.kinds.get("schedule", ())) > 1:
            from railmaint_dsl.blocks.schedule.sharing import warn_of_overbooking

            as_of = run.values[PROJECT_KEY, "as_of"]
            assert isinstance(as_of, date)
            warn_of_overbooking(run.values.values(), as_of, self.log)
        silenced = self._settle_warnings(is_complete=not self.log.blocks_outputs)
        if run is None or self.log.blocks_outputs:
            return None
        if None in run.values.values() or len(requirements) < len(self.program.requires):
            raise RuntimeError("a value was abandoned without a diagnostic")
        return results_of(run, requirements, self._overrides, silenced)

    def _checked(self) -> Evaluation:
        check_overrides(self._overrides, self.evaluation(solving=False, only=[]))
        run = self.evaluation(solving=False)
        judge_requirements(run)
        if not self.log.blocks_outputs:
            warn_of_unused_names(self.program, self.log)
        return run

    def _settle_warnings(self, is_complete: bool) -> list[Silenced]:
        silenced = silence(self.program.files, self.log, is_complete)
        warnings = [each for each in self.log.diagnostics if each.severity == "warning"]
        if warnings and self._is_strict:
            message = (
                f"`--strict` allows no warnings, and this has {counted(len(warnings), 'warning')}"
            )
            hint = f"mend them, or put `# rms: allow {warnings[0].name} -- the reason` here"
            at = self.log.owner_of(warnings[0]) or main_span(warnings[0])
            self.log.report(Code.STRICT, at, message, hint)
        return silenced
