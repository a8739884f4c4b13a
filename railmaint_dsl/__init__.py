"""rms: a configuration language and compiler for railway maintenance.

These names are the whole public API; every module below is private.
"""

from railmaint_dsl.api import Outcome, check, compile
from railmaint_dsl.diagnostics import Diagnostic
from railmaint_dsl.version import __version__

__all__ = ["Diagnostic", "Outcome", "__version__", "check", "compile"]
