"""Propagation of uncertainty through any function of many samples. It knows nothing of collectors."""
