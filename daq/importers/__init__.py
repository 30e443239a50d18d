"""Reads people's files: logger exports, typed tables and weather files. `open_data` is the way in.

`timed_tables` takes a table through these steps:

1. `open_table` decodes the file with `text_source`, `spaced_columns` or `workbook`, and finds the table in it with
   `layout`. A module in `vendors` says how one logger's layout differs.
2. `cells` cuts the rows into cells, and `column_reader` reads those as numbers and times. `time_columns` and
   `time_parts` say which columns hold the time.
3. `timeline` makes timestamps of them, `time_zones` gives those their zone, and `row_order` sorts the rows.

`stated_units` then settles each channel's unit. `joining` and `two_loggers` put several files together.
"""
