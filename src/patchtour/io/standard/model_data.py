"""The data files of modelling languages, which mean nothing without their model and so are refused."""

import re

from patchtour.model import InputError

_STATEMENTS = {
    "AMPL or MathProg": r"^[ \t]*(?:param|set)\b[^\n;,]*(?:\n[^\n;]*)?:=",
    "Mosel": r"^[ \t]*'?[A-Za-z]\w*'?[ \t]*:[ \t]*\[",
    "GAMS": r"^[ \t]*table[ \t]+\w+\(\w+, ?\w+\)",
    "OPL or MiniZinc": r"^[ \t]*[A-Za-z]\w*[ \t]*=[^;]{1,5000};\s*^[ \t]*[A-Za-z]\w*[ \t]*=|=\s*\[\|",
}
_HEAD = 1 << 14


def refuse(text: str, where: str) -> None:
    for language, statement in _STATEMENTS.items():
        if re.search(statement, text[:_HEAD], re.MULTILINE | re.IGNORECASE):
            raise InputError(
                f"{where} looks like a data file for {language}, whose meaning is in its model. "
                "Save the table of changeovers as CSV, with the names above and beside it."
            )
