"""Installs rms from a built wheel and from a git URL, and compiles the demo outside the checkout.

The git install takes what is committed.
"""

import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
OUTPUTS = ["audit.html", "audit.pdf", "results.json", "schedule.html", "schedule.pdf"]


def run(*command: object, cwd: Path) -> None:
    subprocess.run([str(part) for part in command], cwd=cwd, check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        away = Path(scratch)
        shutil.copytree(CHECKOUT / "specs" / "hoppers", away / "hoppers")
        run(sys.executable, "-m", "build", "--wheel", "--outdir", away, CHECKOUT, cwd=away)
        venv.create(away / "env", with_pip=True)
        tools = away / "env" / ("Scripts" if sys.platform == "win32" else "bin")
        sources = {"wheel": next(away.glob("*.whl")), "git": f"git+{CHECKOUT.as_uri()}"}
        for name, source in sources.items():
            run(tools / "python", "-m", "pip", "install", "--quiet", source, cwd=away)
            run(tools / "rms", "compile", "hoppers/fleet.rms", "--out", name, cwd=away)
            written = sorted(path.name for path in (away / name).glob("[!.]*"))
            if written != OUTPUTS:
                sys.exit(f"installed from {name}, rms wrote {written}")
            print(f"installed from {name}: the demo compiles")
            run(tools / "python", "-m", "pip", "uninstall", "--yes", "railmaint-dsl", cwd=away)


if __name__ == "__main__":
    main()
