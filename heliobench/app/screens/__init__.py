"""Each module has the pages of one screen, and the actions that its forms post to."""
