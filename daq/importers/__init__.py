"""Reads people's files: logger exports, typed tables and weather files. `open_data` is the way in.

`timed_tables` takes a table through these steps:

1. `open_table` decodes the file with `text_source` or `workbook`. `separators`, `spaced_columns` and `named_readings`
   rewrite other shapes as a plain table, line for line.
2. `layout` finds the titles, the units and the first row, with `header_rows`, `preamble` and `row_mending`. A module
   in `vendors` says how one logger's layout differs.
3. `cells` cuts the rows into cells, and `column_reader` reads those as numbers and times. `time_columns` and
   `time_parts` say which columns hold the time. `stray_rows` and `spreadsheet_damage` find what is no reading, and
   `left_out_rows` tells the user.
4. `timeline` makes timestamps, and `time_zones` gives those their zone. `row_order` finds why the time runs backwards
   before it sorts the rows, and `boards_in_turn` joins those of one round.

`stated_units` then settles each channel's unit. `joining` and `two_loggers` put several files together.
"""
