"""Stage 1, bytes to typed cells: files, encodings, delimited text and workbooks."""
