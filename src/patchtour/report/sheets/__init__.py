"""Plans as CSV files and workbooks."""
