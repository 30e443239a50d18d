"""Records a run. `launch` starts it, `loop` keeps it going, and `write_buffer` stores its scans."""
