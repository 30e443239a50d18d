"""The recorder that the app starts: a process of its own, which outlives the app.

It writes where its live page is, and why it failed, to a state file. It ends the run when a stop file appears.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

_LOOK_S = 0.2


def write_state(path: Path, state: dict[str, Any]) -> None:
    """Write the state file. Only its owner can read it, as it holds the live page's token."""
    draft = path.with_suffix(f".{os.getpid()}")
    draft.unlink(missing_ok=True)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as file:
        json.dump(state, file)
    for attempts_left in reversed(range(20)):
        try:
            draft.replace(path)
            return
        except PermissionError:  # on Windows, while the app is reading it
            if not attempts_left:
                raise
            time.sleep(0.05)


def main(order: dict[str, Any]) -> None:
    import heliobench
    from daq.common.errors import message_in
    from daq.common.stored_sentences import sentence_to_json
    from heliobench.api.files import read

    path, state, inbox = Path(order["state"]), order["remember"], heliobench.Inbox()

    def announce(page: Any) -> None:
        write_state(path, state | {"port": urlsplit(page.links[0]).port, "token": page.token})

    def await_the_stop_file() -> None:
        while not path.with_suffix(".stop").exists():
            time.sleep(_LOOK_S)
        inbox.stop()

    threading.Thread(target=await_the_stop_file, daemon=True).start()
    try:
        options = order["options"]
        bench: Any = options.pop("bench") or read(options["out"], None)[1]
        live: dict[str, Any] = {"live": True, "host": "127.0.0.1", "port": 0, "on_page": announce}
        heliobench.record(bench, inbox=inbox, **live, **options)
    except Exception as error:
        state["failure"] = sentence_to_json(message_in(error) or type(error).__name__)
    finally:
        write_state(path, state)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
