"""The one object that stands for a collector, whether a construction, a data sheet or a fitted curve describes it."""
