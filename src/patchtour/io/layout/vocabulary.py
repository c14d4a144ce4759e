"""The words that planners put above their columns, in the commonest European languages."""

import re
import unicodedata

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_WORD = re.compile(r"[^\W\d_]+|\d+|[°#]")
_COMPOUND = re.compile(r"(\w+?)s?(temp(?:eratur[ae]?)?|zeit|datum|nummer|kosten)")


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FROM = word_set(
    "from von de da van desde previous prev before predecessor vorganger source origin src old current i "
    "fr frm precedent precedente anterior vorher vorige fran fra od"
)
TO = word_set(
    "to nach bis zu a naar vers hasta next after successor nachfolger target destination dest dst new j "
    "suivant suivante siguiente seguinte successivo nachher volgende till til para do following"
)
START = word_set(
    "start starting begin beginning initial entry inlet in input load loading charging first anfang beginn "
    "eintritt eingang ein debut initiale entree inicio inicial entrada inizio iniziale"
)
END = word_set(
    "end ending finish finishing final exit outlet out output unload unloading discharge stop last ende "
    "austritt ausgang aus fin finale sortie salida fine eind"
)
TEMPERATURE = word_set(
    "temp temps temperature temperatur temperatura t ° c f k deg degc degf degrees celsius kelvin state"
)
CALENDAR = word_set("time date day week hour shift zeit datum uhr heure fecha hora")
COST = word_set(
    "cost costs time times minutes minute min mins hours h seconds s duration changeover setup distance "
    "weight value price kosten zeit minuten dauer rustzeit cout duree costo coste tiempo eur usd"
)
JOB = word_set(
    "job jobs order orders batch lot charge auftrag los ordre commande orden ordem ordine pedido lote lotto "
    "wo task heat"
)
NAME = word_set("name id no nr number nummer # ref reference label nom nombre")
PRODUCT = word_set(
    "product products item sku article material part grade recipe colour color type family flavour flavor "
    "produkt artikel farbe sorte produit couleur producto prodotto produto cor colore kleur shade"
)
TOTAL = word_set(
    "total totals subtotal sum summe gesamt average avg mean mittelwert totale somme suma totaal"
)
SUMMARY = TOTAL | word_set("min max minimum maximum count grand row column")
REMARK = NAME | word_set(
    "code codes family group description note notes comment comments remark remarks unit units index"
)
GROUP = word_set(
    "line linie ligne linea furnace ofen four horno resource plant werk status done work center centre "
    "workcenter arbeitsplatz machine maschine anlage"
)
UNIT = word_set("unit units uom einheit zeiteinheit unite unidad")
AMOUNT = word_set(
    "qty quantity amount pieces pcs weight kg litres liters volume due deadline priority release date week "
    "price value position size menge gewicht termin prioritat quantidade cantidad quantite anzahl demand"
)
MACHINE = word_set(
    "m machine machines maschine maquina macchina mc stage station step op operation process stufe"
)
OPERATION = re.compile(
    r"(cut|saw|drill|mill|turn|lathe|grind|weld|paint|coat|dry|wash|mix|fill|pack|press|print|bind|bak|oven"
    r"|cast|roll|polish|assembl|inspect|cur|reactor|filter|sand|bend|cool|label|degreas|etch|anodi[sz]|dy|seal"
    r"|rins|plat|galvani[sz]|pickl|quench|temper|anneal|harden|melt|forg|mou?ld|extrud|stamp|punch|deburr|bor"
    r"|blast|prim|laminat|sew|iron|fold|glu|solder|blend|cook|fry|freez|bottl|wrap|clean|test|prep)"
    r"(e|y|[a-z]?(ing|er|ion))?"
)
PROPERTY = word_set(
    "width thickness length height diameter hardness density gauge speed run stock breite dicke lange"
)
"""What describes a product beside its changeovers."""
NOW = word_set(
    "start starting initial initially now current currently idle empty clean cold none startup begin first "
    "anfang anfangszustand leer jetzt debut inicio inicial"
)
"""What the state of a line before its first job is called."""
HEATING = word_set("heating heat heizen aufheizen heiz aufheiz chauffage calentamiento")
COOLING = word_set("cooling cool kuhlen abkuhlen kuhl abkuhl refroidissement enfriamiento")
RATE = word_set("rate rates cost costs price kosten")
LOWER = FROM | START | word_set("low lower min minimum above ab lo")
UPPER = TO | END | word_set("high upper max maximum below until upto hi")
_VERBS = word_set("change switch go get move travel drive set setup clean convert")


def words(heading: str) -> list[str]:
    """A heading's words in lower case and without accents: "EndTemp (°C)" has end, temp, ° and c."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading[:200]) if not unicodedata.combining(c))
    found = []
    for word in _WORD.findall(_CAMEL.sub(" ", plain).casefold()):
        if parts := _COMPOUND.fullmatch(word):
            stem = word[: -len(parts[2])]
            found += [stem if stem in END else parts[1], parts[2]]
        elif word[0] == "t" and word[1:] in START | END:
            found += ["t", word[1:]]
        else:
            found.append(word)
    return found


def side_words(heading: str) -> list[str]:
    """A heading's words without the "to" of a verb, as in "minutes to change from"."""
    found = words(heading)
    return [
        word
        for word, after in zip(found, [*found[1:], ""], strict=False)
        if word != "to" or after not in _VERBS
    ]


def mentions(heading: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(heading))


def is_only(heading: str, vocabulary: frozenset[str]) -> bool:
    """Whether the heading has words, and all of them are from the vocabulary."""
    found = words(heading)
    return bool(found) and vocabulary.issuperset(found)


def direction(heading: str) -> str | None:
    """Whether a heading says "from" or "to". Single letters and particles count only at its start."""
    found = side_words(heading)
    telling = {word for at, word in enumerate(found) if len(word) > 2 or word in ("to", "fr") or at == 0}
    if len(found) > 1:
        telling -= {"a", "i", "j", "do"}
    if FROM.isdisjoint(telling) == TO.isdisjoint(telling):
        return None
    return "to" if FROM.isdisjoint(telling) else "from"


def is_total(cell: str) -> bool:
    found = set(words(cell))
    return not TOTAL.isdisjoint(found) and found <= SUMMARY | COST | JOB
