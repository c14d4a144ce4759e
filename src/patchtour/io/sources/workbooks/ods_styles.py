"""The styles of an OpenDocument spreadsheet, with its number styles as Excel's format codes."""

import zipfile
from xml.etree import ElementTree

_TIME_LETTERS = {"year": "yy", "month": "m", "day": "d", "hours": "h", "minutes": "m", "seconds": "s"}


class OdsStyles:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.hidden_tables: set[str] = set()
        self._codes: dict[str, str] = {}
        self._cell_styles: dict[str, dict[str, str]] = {}
        for part in {"styles.xml", "content.xml"}.intersection(archive.namelist()):
            with archive.open(part) as stream:
                for _, element in ElementTree.iterparse(stream):
                    if _tag(element) in ("table-row", "table-column"):
                        break  # The styles stand before the cells.
                    self._note(element)

    def code(self, style: str) -> str | None:
        """The display format of a cell style, if it or one of its parents has any."""
        for _ in self._cell_styles:
            own = self._cell_styles.get(style)
            if own is None or "data-style-name" in own:
                return self._codes.get(own["data-style-name"]) if own else None
            style = own.get("parent-style-name", "")
        return None

    def _note(self, element: ElementTree.Element) -> None:
        own = _own(element)
        if _tag(element) == "style" and own.get("family") == "table-cell":
            self._cell_styles[own.get("name", "")] = own
        elif _tag(element) == "style" and any(_own(child).get("display") == "false" for child in element):
            self.hidden_tables.add(own.get("name", ""))
        elif "datastyle" in element.tag and _tag(element).endswith("-style"):
            # A style for negative numbers refers to the one for the others, which is defined before it.
            others = [
                self._codes.get(_own(each).get("apply-style-name", ""), "")
                for each in element.iterfind("{*}map")
            ]
            code = "".join(_piece(child, _tag(element)) for child in element)
            if own.get("truncate-on-overflow") == "false":
                first = next((piece for child in element if (piece := _piece(child, ""))[:1] in "hms"), "")
                code = code.replace(first, f"[{first}]", 1) if first else code
            self._codes[own.get("name", "")] = ";".join([*others, code])


def _piece(element: ElementTree.Element, style: str) -> str:
    tag, own, text = _tag(element), _own(element), element.text or ""
    long, places = own.get("style") == "long", min(int(own.get("decimal-places", 0)), 30)
    fraction = "." + "0" * places if places else ""
    if tag in ("number", "scientific-number"):
        digits = "0" * min(int(own.get("min-integer-digits", 1)), 30) or "#"
        if "decimal-places" not in own and digits == "0":
            return "General"
        if own.get("grouping") == "true":
            digits = f"{digits[:-3] or '#'},{digits[-3:].rjust(3, '#')}"
        return digits + fraction + "E+00" * (tag != "number")
    if tag == "day-of-week" or own.get("textual") == "true":
        return ("d" if tag == "day-of-week" else "m") * (3 + long)
    if tag in _TIME_LETTERS:
        return _TIME_LETTERS[tag] * (1 + long) + fraction
    if tag in ("text", "currency-symbol"):
        if style == "percentage-style" and text.strip() == "%":
            return text
        plain = not text.strip(" -:()") or (style == "date-style" and not text.strip("./, "))
        return text if plain else '"' + text.replace('"', "") + '"'
    return {"am-pm": "AM/PM", "text-content": "@", "fraction": "# ?/?", "boolean": "General"}.get(tag, "")


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _own(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}
