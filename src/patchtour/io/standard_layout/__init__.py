"""The standard layout, in which nothing is guessed: as a workbook, and as JSON with a schema.

`layout/standard_headings.py` lists its sheets and headings, and docs/standard-layout.md describes them.
"""
