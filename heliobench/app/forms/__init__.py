"""The forms of a bench file, which are generated from its declarations."""
