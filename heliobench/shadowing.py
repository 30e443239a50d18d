"""Names a user's file that hides one of heliobench's packages, such as analysis.py."""

import sys
from importlib.util import find_spec
from pathlib import Path


def require_own_packages() -> None:
    home = Path(__file__).resolve().parent.parent
    for name in ("analysis", "bench_configs", "daq", "model"):
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(find_spec(name), "origin", None)
        if origin and (found := Path(origin).resolve()) != home / name / "__init__.py":
            culprit = found.parent if found.name == "__init__.py" else found
            raise ImportError(
                f"{culprit} hides heliobench's own package '{name}'. Rename it, for example to my_{culprit.name}."
            )
