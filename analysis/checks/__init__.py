"""The one list of checks that says whether the inputs of a result can be trusted."""
