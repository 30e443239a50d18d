"""Declares options. The Python functions, the commands and the app's forms are all made from the declarations.

Nothing here may load numpy, pandas or pydantic, since `heliobench --help` reads every declaration.
"""
