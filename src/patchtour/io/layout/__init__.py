"""Stage 3, where the table is on a sheet: its header, its labels, and the rows that are not data."""
