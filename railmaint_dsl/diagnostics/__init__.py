"""What rms tells a user about a spec or its data."""

from railmaint_dsl.diagnostics.codes import Code
from railmaint_dsl.diagnostics.record import Diagnostic, Log, Mark, Reported, gather
from railmaint_dsl.diagnostics.spans import Source, Span

__all__ = ["Code", "Diagnostic", "Log", "Mark", "Reported", "Source", "Span", "gather"]
