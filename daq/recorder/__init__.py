"""Records a run. `launch` starts it, `loop` keeps it going, and `write_buffer` stores its scans."""

DEFAULT_DURATION_S, DEFAULT_INTERVAL_S = 5400.0, 5.0
