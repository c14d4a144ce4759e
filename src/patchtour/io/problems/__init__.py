"""Stage 4: a located table and the options, made into a problem."""
