"""The pictures of the pages, in plain SVG. None grows with the number of jobs beyond a fixed size."""
