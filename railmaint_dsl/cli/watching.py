"""`--watch`. A few files are polled, which also works on the network drives that depots use."""

import gc
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.sources import Sources, stamp_of

_PAUSE_SECONDS = 0.25


def keep_running(run: Callable[[Sources], object], new_sources: Callable[[], Sources]) -> None:
    with suppress(KeyboardInterrupt):
        while True:
            run(sources := new_sources())
            stamps = sources.stamps
            del sources
            gc.collect()
            sys.stdout.flush()
            print(
                f"Watching {counted(len(stamps), 'file')}; Ctrl-C stops.\n",
                file=sys.stderr,
                flush=True,
            )
            # A program may save in several steps, so the files must also have come to rest.
            earlier = stamps
            while (now := {path: stamp_of(path) for path in stamps}) == stamps or now != earlier:
                earlier = now
                time.sleep(_PAUSE_SECONDS)
