"""The browser app: the whole job on the plain files of one folder. It calls the API, and computes nothing."""

DEFAULT_PORT = 8766
