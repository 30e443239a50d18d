"""An emulated Prologix-type GPIB adapter."""

from daq.emulation.server import Execute


def behind_gpib_adapter(execute: Execute, gpib_address: int) -> Execute:
    """A Prologix-type adapter: lines that begin with ++ are its own, and a reply waits for ++read."""
    state: dict[str, str | None] = {}

    def adapter(line: str) -> str | None:
        if line.startswith("++read "):
            return state.pop("reply", None)
        if line.startswith("++"):
            setting, _, state[setting] = line.partition(" ")
        elif state.get("++addr") == str(gpib_address):
            state["reply"] = execute(line)
        return None

    return adapter
