"""Reads people's files: logger exports, typed tables and weather files. `open_data` is the way in.

`timed_tables` takes a table through these steps:

1. `open_table` decodes the file with `text_source` or `workbook`, and finds the table in it with `layout`. A module
   in `vendors` says how one logger's layout differs.
2. `cells` cuts the rows into cells, and `column_reader` reads those as numbers and times.
3. `timeline` settles the order of day and month and the time zone, and `row_order` sorts the rows.
"""
