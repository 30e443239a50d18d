"""Translatable sentences, and the catalogues that give them in another language."""
