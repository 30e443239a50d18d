"""The run file: its layout, its lock and its events."""
