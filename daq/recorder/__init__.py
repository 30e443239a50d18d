"""From the instruments to the run file. `launch` starts a run, `loop` keeps it going, and `journal` stores it."""
