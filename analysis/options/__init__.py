"""The options that `analysis` takes, by task. Nothing here may load numpy, pandas or pydantic."""
