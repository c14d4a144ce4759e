"""Bytes to text: what the file marks, else UTF-8, else the likeliest code page with a notice."""

import codecs
import re

from patchtour.model import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LATIN = {
    "cp1252": "àáâãäåæçèéêëíîïñòóôõöøùúûüßœšž",
    "cp1250": "áäâăąćčçďéęěíîĺľłńňóôöőřśşšţťúůüűýźżž",
    "cp850": "àáâãäåæçèéêëíîïñóôõöøúûüß",
    "mac_roman": "àáâãäåæçèéêëíîïñóôõöøúûüß",
    "cp1254": "çğıİöşü",
}
"""The code pages of Latin alphabets, commonest first, each with the letters that its languages use."""
_SIGNS = "°€£µ²³§±×½®©™·–—‘’“”„…\xa0"  # noqa: RUF001
_OTHERS = ("cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256", "koi8_r", "cp866")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_DOCUMENT = re.compile(r"%PDF|\s*<(?:\?xml|!doctype|html|table)\b", re.IGNORECASE)
_ESCAPED = re.compile("[\udc80-\udcff]+")
_SAVE_AS = "Save it as CSV, .xlsx, .xls or .ods."
_CYRILLIC, _GREEK = "оеаинтсрвлкмдпуяыьгзбчйі", "αοειτνησρκπμλυάέςόίήύ"
_ALPHABETS = {
    "cp1251": _CYRILLIC,
    "koi8_r": _CYRILLIC,
    "cp866": _CYRILLIC,
    "cp1253": _GREEK,
    "cp1255": "יוהלארמתבשנםעדכחקפןס",
}
"""The code pages of other alphabets, each with its commonest letters, the commonest first."""
_SAMPLE = 1 << 16


def decode(data: bytes, encoding: str | None, where: str, notices: list[str]) -> str:
    """The text, with plain line ends and no byte-order mark."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _wide(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f'--encoding: "{encoding}" is not a known encoding.') from None
    except ValueError as error:
        start = getattr(error, "start", 0)
        if encoding:
            raise InputError(f"{where} is not valid {encoding} at byte {start:,}.") from None
        text = _mended(data, where, notices) or _legacy(data, start, where, notices)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if _DOCUMENT.match(text):
        raise InputError(f"{where} is a PDF, HTML or XML document, and not a table. {_SAVE_AS}")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(
            f"{where}, line {line} holds a NUL byte, so the file is damaged or is not text. {_SAVE_AS}"
        )
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark: digits and separators leave every other byte zero."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) * 8 <= min(len(data), 4096) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _mended(data: bytes, where: str, notices: list[str]) -> str | None:
    """UTF-8 into which a few bytes of a code page have strayed, as when files are joined."""
    text = data.decode(errors="surrogateescape")
    valid = data.decode(errors="ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) <= 2 * (len(text) - len(valid)):
        return None
    notices.append(f"{where} is UTF-8 but for a few bytes, which were read as cp1252.")
    return _ESCAPED.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)


def _legacy(data: bytes, start: int, where: str, notices: list[str]) -> str:
    sample = data[max(0, start - 20) : start + _SAMPLE]
    words = list(dict.fromkeys(word for word in _WORD.findall(sample) if not word.isascii()))
    foreign = b" ".join(words)
    names = sorted(_LATIN, key=lambda name: _oddness(foreign.decode(name, "replace"), _LATIN[name]))
    if sum(byte > 127 for byte in foreign) > 0.6 * sum(map(len, words)) and max(map(len, words)) > 1:
        names = [*_other_scripts(sample[: sample.rfind(b"\n") + 1] or sample, foreign), *names]
    for name in [*names, "latin-1"]:
        try:
            text = data.decode(name)
        except UnicodeDecodeError:
            continue
        break
    example = words[0][:30].decode(name, "ignore")
    notices.append(f'{where} is not UTF-8 and was read as {name}. If "{example}" is wrong, give --encoding.')
    return text


def _oddness(text: str, letters: str) -> int:
    """How many characters no one would type: rare ones, signs inside a word, capitals after small letters."""
    odd = 0
    for before, char, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if char in _SIGNS:
            odd += before.isalpha() and after.isalpha() and char not in "’°\xa0"  # noqa: RUF001
        elif not char.isascii():
            odd += not (char in letters or char.lower() in letters) or (char.isupper() and before.islower())
    return odd


def _other_scripts(sample: bytes, words: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    # A few words are too few for the detector, but their letters give an alphabet away.
    fits = {name: _fit(words.decode(name, "replace"), letters) for name, letters in _ALPHABETS.items()}
    if max(fits.values()) > 0.4:
        return sorted(fits, key=fits.__getitem__, reverse=True)
    return [match.encoding for match in from_bytes(sample, cp_isolation=list(_OTHERS))]


def _fit(text: str, common: str) -> float:
    """Near 1 for words of common letters, in a case that people write. Near 0 for a wrong code page."""
    words = re.findall(r"[^\x00-\x7f°№]+", text)
    written = (word.lower() for word in words if word.isupper() or word[1:] == word[1:].lower())
    ranks = [rank for word in written if word.isalpha() for rank in map(common.find, word) if rank >= 0]
    return sum(1 - rank / len(common) / 2 for rank in ranks) / max(sum(map(len, words)), 1)
