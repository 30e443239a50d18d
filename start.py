"""Run heliobench from a clone, with nothing installed but Python.

    python start.py demo        any heliobench command
    python start.py test        the tests
    python start.py lint        style, types and the direction of imports
    python start.py translate   add new sentences to the catalogues of translations

The first call makes the folder .venv and installs what is needed there.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")


def install(target: str) -> None:
    """Install `target`, unless that was done for this pyproject.toml in this folder."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT) + target.encode()
    stamp = ENVIRONMENT / ("installed-" + hashlib.sha256(recipe).hexdigest()[:16])
    if stamp.exists():
        return
    print("Installing into .venv. This takes a few minutes, once.", file=sys.stderr)
    try:
        if not any(SCRIPTS.glob("pip*")):
            venv.create(ENVIRONMENT, with_pip=True)
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--editable", target]
        subprocess.run(pip, cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            "The installation failed. Check the internet connection, delete the folder .venv and try "
            "again. On Debian and Ubuntu, install the package python3-venv first."
        )
    stamp.touch()


def run(command: list[str], folder: Path) -> int:
    child = subprocess.Popen(command, cwd=folder)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            # Ctrl-C reaches the child too, which needs time to store its last readings.
            continue


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("heliobench needs Python 3.11 or newer. Get it from python.org.")
    task = arguments[0] if arguments else ""
    install(".[dev]" if task in ("test", "lint") else ".")
    if task == "test":
        return run([PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses=4", *arguments[1:]], ROOT)
    if task == "translate":
        return run([PYTHON, "scripts/update_catalogues.py"], ROOT)
    if task == "lint":
        checks = [["ruff", "check"], ["ruff", "format", "--check"], ["lint-imports"]]
        checks += [["mypy", "--platform", platform] for platform in ("linux", "win32")]
        return max(run([str(SCRIPTS / tool), *options], ROOT) for tool, *options in checks)
    return run([str(SCRIPTS / "heliobench"), *arguments], Path.cwd())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
