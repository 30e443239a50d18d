"""Holds a benchmark's figures against their targets. A miss ends the benchmark with the exit status 1."""

import operator
import sys

_RULES = {"at_least": operator.ge, "at_most": operator.le, "under": operator.lt}


class Targets:
    """Use it in a `with` block. Every figure is printed, and the misses are listed again when the block ends."""

    def __init__(self):
        self._checked, self._missed = 0, []

    def check(self, what, value, unit="", **limits):
        """Print a figure beside its limits: `at_least`, `at_most` or `under`. A figure that is NaN misses them."""
        if not limits:
            raise TypeError(f"'{what}' has no target.")
        met = all(_RULES[rule](value, limit) for rule, limit in limits.items())
        target = " and ".join(f"{rule.replace('_', ' ')} {limit:g}" for rule, limit in limits.items())
        line = f"{what}: {f'{value:.4g} {unit}'.strip()} (target: {target})"
        print(line if met else f"{line} MISSED", flush=True)
        self._checked += 1
        if not met:
            self._missed.append(line)

    def __enter__(self):
        return self

    def __exit__(self, error_type, *_):
        if error_type:
            return
        if not self._checked:
            sys.exit("Nothing was measured.")
        if self._missed:
            sys.exit("\n".join([f"Missed {len(self._missed)} of {self._checked} targets:", *self._missed]))
        print(f"Met all {self._checked} targets.")
