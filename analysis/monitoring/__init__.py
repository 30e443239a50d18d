"""Computes what the live view shows of a run in progress: readings, efficiency, alarms and plots."""
