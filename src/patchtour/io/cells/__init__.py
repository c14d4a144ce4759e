"""What one cell says: a number as people type it, a duration, a mark, or text."""

import functools
import math
import re
import unicodedata

# A cell's kind. The low bits tell its form, and the others its unit, as a position in UNITS.
PLAIN, POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP, BLANK, DASH, BARRED, TEXT = range(9)
"""POINT and COMMA show which decimal mark the writer uses. 1.250 and 1,250 do not, and are held as 1.25."""
FORM, UNIT_SHIFT = 15, 4

SECONDS = {"h:mm": 1, "s": 1, "min": 60, "h": 3600, "d": 86400}
_SPELLINGS = {
    "": "",
    "h:mm": "",
    "s": "s sec secs second seconds sek",
    "min": "min mins minute minutes minuten minutos minuti mn m",
    "h": "h hr hrs hour hours std stunden",
    "d": "day days",
    "°C": "°c oc c degc celsius ° deg",
    "°F": "°f of f degf fahrenheit",
    "K": "k kelvin",
    "€": "€ eur euro",
    "$": "$ usd us$",
    "£": "£ gbp",
    "¥": "¥ jpy cny",
    "CHF": "chf",
    "kWh": "kwh",
    "km": "km",
}
UNITS = tuple(_SPELLINGS)
UNIT_NAMED = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

_BARS = {"x", "xx", "xxx", "inf", "+inf", "infinity", "∞", "forbidden", "verboten", "\xd7", "✗", "✕"}
_DASHES = str.maketrans("\u2212\u2010\u2013\u2014\u2019", "----'", "\u200b\u200e\u200f\ufeff")
_UNKNOWN = re.compile(r"\?+|tb[acd]|n[./]?a\.?|nan|null|unknown|offen|#[\w/:]+[!?]?", re.IGNORECASE)
LONGEST = 400
"""No number has so many characters."""
_QUANTITY = re.compile(
    r"([-+]?)(?:([€$£¥]|eur|usd|gbp|chf) ?)?([-+]?)([.,]?\d(?:[\d.,' ]*\d)?\.?)(e[-+]?\d+)? ?(\D*)", re.ASCII
)
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h)?")
_SPELT_TIME = re.compile(
    r"(?:(\d{1,9}) ?(?:h(?:rs?|ours?)?|std)\.? ?)?"
    r"(?:(\d{1,9}) ?(?:m|mins?|minute[sn]?|$)\.? ?)?(?:(\d\d?) ?s)?"
)
_ISO_DURATION = re.compile(
    r"p(?:(\d{1,6})d)?(?:t(?:([\d.,]{1,12})h)?(?:([\d.,]{1,12})m)?(?:([\d.,]{1,12})s)?)?"
)
_ANSWERS = dict.fromkeys(["yes", "y", "true", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "sì", "sim"], 1)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "nein", "nee", "falsch", "non", "faux", "não", "nao"], 0)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DIGITS = (
    (PLAIN, "", re.compile(r"\d+|[1-9]\d{0,2}(?:[ ']\d{3})+")),
    (POINT, ".", re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:[ ']\d{3})+))(?:\.\d*)?")),
    (COMMA, ",", re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ ']\d{3})+))(?:,\d+)?")),
)


def parse(cell: str) -> tuple[int | float, int]:
    """The cell's value, NaN if it has none, and its kind. Whole numbers are exact."""
    text = cell.strip()
    if not text.isascii():
        text = _plain_signs(text)
    text = text.lower().removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if not text.strip("-"):
        return math.nan, DASH if text else BLANK
    if text in _BARS:
        return math.inf, BARRED
    return (len(text) < LONGEST and (_quantity(text) or _duration(text))) or (math.nan, TEXT)


@functools.lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    return parse(cell)[1] & FORM < BLANK


def is_text(cell: str) -> bool:
    if cell.isascii() and cell.isdigit() and len(cell) < 16:  # Most cells, and ten times sooner.
        return False
    return parse(cell)[1] == TEXT


def is_value(cell: str) -> bool:
    """Whether a cell says something about a cost: a number, a mark, or that the number is missing."""
    return not is_text(cell) or is_unknown(cell) or answer(cell) is not None


def answer(cell: str) -> int | None:
    """1 for a cell that says yes, and 0 for one that says no."""
    return _ANSWERS.get(cell.strip().lower())


def is_unknown(cell: str) -> bool:
    """Whether a cell says that its number is missing."""
    return bool(_UNKNOWN.fullmatch(cell))


def _plain_signs(text: str) -> str:
    # A footnote mark or a fraction must not turn into more digits.
    if any(unicodedata.category(char) == "No" for char in text):
        return text
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def _quantity(text: str) -> tuple[int | float, int] | None:
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    found = _QUANTITY.fullmatch(text)
    if not found:
        return None
    sign, before, late_sign, digits, exponent, after = found.groups("")
    word = (before + after).replace(" ", "").rstrip(".")
    if (sign and late_sign) or (before + after and word not in UNIT_NAMED):
        return None
    unit = UNITS.index(UNIT_NAMED.get(word, "")) << UNIT_SHIFT
    sign += late_sign
    if not exponent and _EITHER.fullmatch(digits):
        form = POINT_OR_GROUP if "." in digits else COMMA_OR_GROUP
        return float(sign + digits.replace(",", ".")), form | unit
    scientific_comma = exponent and digits.count(",") == 1 and "." not in digits
    for form, mark, pattern in _DIGITS[2:] if scientific_comma else _DIGITS:
        if pattern.fullmatch(digits):
            bare = "".join(char if char.isdigit() else "." * (char == mark) for char in digits)
            value = float(sign + bare + exponent)
            if math.isinf(value):
                return None
            return (int(sign + bare) if bare.isdigit() and not exponent else value), form | unit
    return None


def _duration(text: str) -> tuple[float, int] | None:
    sign, text = -1 if text.startswith("-") else 1, text.removeprefix("-")
    if (found := _ISO_DURATION.fullmatch(text)) and ("t" in text or text.endswith("d")):
        parts, least = found.groups(), 1
    elif found := _CLOCK.fullmatch(text):
        parts, least = found.groups(), 2
    elif found := _SPELT_TIME.fullmatch(text):
        parts, least = (None, *found.groups()), 2
    if not found or sum(part is not None for part in parts) < least:
        return None
    try:
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    except ValueError:
        return None
    return sign * (86400 * days + 3600 * hours + 60 * minutes + seconds), UNITS.index("h:mm") << UNIT_SHIFT
