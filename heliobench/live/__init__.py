"""The live view. A feed gives frames, the monitor makes snapshots of them, and terminal and page show those."""

DEFAULT_PORT = 8765
FASTEST_REPLAY = 1e6  # times real time
