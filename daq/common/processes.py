"""How to start a process that must outlive the terminal."""

import subprocess
from typing import Any


def detached() -> dict[str, Any]:
    """Arguments for `subprocess.Popen`, with which the process gets neither the terminal's Ctrl-C nor its closing.

    On Windows it gets a console with no window. Detached from all consoles, a virtual environment's launcher would open
    a new one, for anyone to close.
    """
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return {"start_new_session": True, "creationflags": flags}
