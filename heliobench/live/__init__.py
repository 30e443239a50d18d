"""The live view. A feed gives frames, the monitor makes snapshots of them, and terminal and page show those."""
