"""Reads people's files: logger exports, typed tables and weather files. `open_data` is the way in.

A table goes through four steps. `text_source` decodes it, `layout` finds the table in the text, `cells` cuts it into
cells, and `timed_tables` makes times and numbers of them. A module in `vendors` says how one logger's layout differs.
"""
