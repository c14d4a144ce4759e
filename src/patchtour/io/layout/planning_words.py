"""What a heading of a planner's orders or lines stands for.

Each role has a test that gives 2 where the heading says just that, 1 where it only hints at it, and else 0.
"""

import re
import unicodedata
from typing import NamedTuple

from patchtour.io import cells
from patchtour.io.layout import vocabulary
from patchtour.io.layout.vocabulary import word_set

LINE = word_set(
    "line lines machine machines resource resources workcenter workcentre workcenters center centre centers "
    "centres equipment asset station stations linie linien maschine maschinen anlage anlagen arbeitsplatz "
    "ligne lignes linea lineas linee linha linhas maquina maquinas macchina macchine lijn lijnen"
)
EQUIPMENT = LINE | word_set(
    "booth booths mixer mixers press presses oven ovens furnace furnaces extruder extruders filler fillers "
    "reactor reactors printer printers loom looms kiln kilns coater coaters mill mills cell cells tank tanks "
    "presse ofen kabine mischer"
)
ORDERS = vocabulary.JOB | word_set(
    "demand backlog orderbook tasks lots batches auftrage commandes pedidos ordini ordenes ordens"
)
CHANGEOVERS = word_set(
    "changeover changeovers change changes setup setups set matrix cleaning cleanout washout transition "
    "transitions switch switchover rust rustzeiten rustmatrix rusten umrusten wechsel changement changements "
    "cambio cambios cambi troca trocas omstel omsteltijden"
)
_SPANS = word_set("time times zeit temps tiempo tempo tijd") | {
    word for word, unit in cells.UNIT_NAMED.items() if unit in cells.SECONDS and len(word) > 1
}
_UNIT_WORDS = _SPANS | word_set("in h m s mm hh d")
_DATES = word_set("date datum fecha data day week")
_FILLERS = (
    _UNIT_WORDS | _DATES | vocabulary.JOB | word_set("at on of de di the customer requested target from now")
)
_DUE = word_set(
    "due duedate deadline deadlines termin wunschtermin delai liefertermin endtermin fallig faellig "
    "falligkeit falligkeits frist echeance vencimiento scadenza prazo leverdatum"
)
_DELIVERY = word_set(
    "delivery deliver ship shipping shipment dispatch despatch promised promise latest lever etd liefer "
    "lieferung livraison entrega consegna limite"
)
_WANTED = word_set(
    "req target basic required need needed wanted requested finish finished complete completed completion "
    "done ready"
)
_RELEASE = word_set(
    "release released earliest arrival arrives arrive freigabe fruhester fruhestens liberacion liberacao "
    "rilascio"
)
_AVAILABLE = word_set("available availability ready verfugbar disponible disponibilite disponibile eta")
_RUN = word_set(
    "run running runtime duration processing process proc production work job order total req target basic "
    "required needed standard planned estimated est net base p pt dauer lauf bearbeitung bearbeitungs "
    "fertigung produktion duree duracion durata duracao duur proceso de"
)
_NOT_RUN = CHANGEOVERS - {"set"} | word_set(
    "lead start end finish remaining produced per slack late lateness delay wait waiting shelf cycle takt "
    "up created entry "
    "stamp transit date dry drying cure curing cool cooling hold holding rest resting qc"
)
_WEIGHT = word_set("weight weights weighting gewichtung gewicht w importance peso poids")
_PENALTY = word_set("penalty late lateness tardiness delay priority strafe")
_MONEY = word_set("cost costs price kosten eur usd gbp wage labour labor energy kwh power")
_AFTER = word_set(
    "after predecessor predecessors prerequisite depends dependency dependencies follows follow "
    "preceded vorganger nach apres"
)
_QUANTITY = word_set(
    "qty qtde qtd aantal quantity quantities amount size demand menge anzahl quantite cantidad quantidade "
    "quantita"
)
_SPEED = word_set(
    "speed speeds rate rates throughput output leistung stundenleistung geschwindigkeit durchsatz cadence "
    "vitesse velocidad velocita velocidade snelheid"
)
_CYCLE = word_set("cycle takt zyklus ciclo")
_EACH = word_set("unit piece each stuck unitario unitaire")
_STATUSES = {
    "done": "done, finished, complete, completed, closed, shipped, delivered, produced, cancelled, canceled, "
    "erledigt, fertig, abgeschlossen, storniert, termine, terminado, completado, concluido, completato, "
    "gereed, klaar",
    "running": "running, in progress, in process, in production, started, wip, under way, underway, ongoing, "
    "lauft, laufend, in arbeit, en cours, en curso, en proceso, in corso, em andamento, bezig",
    "frozen": "frozen, locked, fixed, pinned, fixiert, eingefroren, fige, congelado, fijo, bloccato",
    (
        "open"
    ): "open, new, planned, pending, released, scheduled, unscheduled, waiting, queued, not started, to do, "
    "todo, confirmed, created, offen, neu, geplant, freigegeben, ouvert, abierto, pendiente, aperto, aberto",
}
_STATUS_OF = {word: name for name, words in _STATUSES.items() for word in words.split(", ")}
_RELATIVE = word_set("factor relative multiplier efficiency performance faktor")
_ON_LINE = word_set(
    "now current currently running initial initially last loaded mounted previous starting start present "
    "aktuell aktuelle aktuelles jetzt actuel actual attuale atual"
)
_ABLE = word_set(
    "can able allowed capable capability capabilities eligible makes make compatible qualified products "
    "colours colors families grades skus items produkte produits productos prodotti"
)
_PER = re.compile(r"/|\b(?:per|pro|je|par|por|an|a)\b(?= ?\w)")
_SHORT_SPEED = re.compile(r"\b(kg|lb|m[23]|[bcilmpstu])(ph|pm|(?<=[23])h)\b")
_OTHER_SPANS = dict.fromkeys(["horas", "heures", "uur", "uren", "ore"], "h") | dict.fromkeys(
    "d j tage jours dias".split(), "d"
)
_OTHER_SPANS |= dict.fromkeys("wk wks weeks wochen".split(), "week") | {
    "shifts": "shift",
    "ms": "millisecond",
}
_LIMITING = word_set(
    "oee efficiency status available availability shift shifts downtime maintenance max maximum priority "
    "capacity before successor prio urgent urgency rush hold blocked"
)
_PERIODS = {
    "hourly": "h",
    "stunde": "h",
    "heure": "h",
    "hora": "h",
    "ora": "h",
    "minuto": "min",
    "daily": "d",
}
_PERIODS |= dict.fromkeys(["uur", "horaire", "stundenleistung"], "h")
_PERIODS |= {"tag": "d", "d": "d", "shift": "shift", "schicht": "shift", "week": "week", "month": "month"}
_MEASURES = {
    ("area", 1.0): r"m2|sqm|qm|square met\w+",
    ("area", 0.09290304): r"ft2|sq ?ft|square f\w+",
    ("volume", 1000.0): r"m3|cbm",
    ("volume", 100.0): r"hl",
    ("volume", 0.001): r"ml",
    ("volume", 3.785411784): r"gal|gallons?",
    ("volume", 1.0): r"l|ltrs?|lit(?:re|er|ro)s?",
    ("mass", 1000.0): r"t|tph|tons?|tonnes?|tonnen",
    ("mass", 0.45359237): r"lbs?|pounds?",
    ("mass", 0.001): r"g|grams?",
    ("mass", 1.0): r"kgs?|kilos?|kilograms?",
    ("length", 1000.0): r"km",
    ("length", 0.3048): r"ft|feet",
    ("length", 1.0): r"m|met(?:re|er)s?|lfm",
    (
        "pieces",
        1.0,
    ): (
        r"pcs?|pieces?|units?|parts?|items?|each|ea|stk|stuks|stuck|piezas?|"
        r"pezz[io]|pecas?|unidad(?:es)?|unites?|teile?|stuk|pph|uph|ppm|upm"
    ),
    ("area", 0.0): r"area|flache|surface",
    ("volume", 0.0): r"volume|volumen",
    ("mass", 0.0): r"weight|mass|tonnage|gewicht|peso|poids",
    ("length", 0.0): r"length|lange",
    **{
        (name, 1.0): f"{name}(?:e?s)?"
        for name in "batch case box bottle can pallet sheet roll bag pack carton".split()
    },
}


class Measure(NamedTuple):
    """What a quantity counts. Its `size` is in kilograms, litres or metres, and 0 where no unit is named."""

    kind: str
    size: float


class Speed(NamedTuple):
    measure: Measure | None
    period: str | None
    """Its unit of time, if the heading names one."""
    is_inverse: bool = False
    """Whether it is a time for each piece."""
    is_relative: bool = False
    """Whether it is a factor on the run times."""


def due(heading: str) -> int:
    words = set(vocabulary.words(heading))
    if words & (_RELEASE | word_set("material artwork payment invoice proof approval amount")) or (
        "start" in words and "from" not in words
    ):
        return 0
    if words & _DUE:
        if words == {"deadline"}:  # It says as much as the standard heading does.
            return 3
        return 2 if words <= _DUE | _DELIVERY | _FILLERS | {"by", "start", "hard", "soft", "since"} else 1
    is_wanted = bool(words & _WANTED) and ("by" in words or bool(words & _DATES and "ready" not in words))
    return int((bool(words & _DELIVERY) or is_wanted) and words <= _DELIVERY | _WANTED | _FILLERS | {"by"})


def release(heading: str) -> int:
    words = set(vocabulary.words(heading))
    others = _FILLERS | word_set(
        "material materials start starts ab not no before after possible termin stock raw"
    )
    if not words <= _RELEASE | _AVAILABLE | others | ({"by", "due"} if "material" in words else set()):
        return 0
    by_pair = any(
        {*pair.split()} <= words
        for pair in (
            "not before",
            "start after",
            "material from",
            "material date",
            "material ab",
            "material due",
        )
    )
    return 2 if words & _RELEASE else int(bool(words & _AVAILABLE) or by_pair)


def run(heading: str) -> int:
    words = set(vocabulary.words(heading))
    if due(heading) or release(heading) or words & (_NOT_RUN | _MONEY) or "/" in heading or speed(heading):
        return 0
    is_time = bool(words & (_SPANS | word_set("runtime duration dauer duree duracion durata duracao duur")))
    if words <= _RUN | _UNIT_WORDS and (is_time or words & word_set("run processing p pt")):
        return 2
    return int(is_time or time_unit(heading) is not None)


def weight(heading: str) -> int:
    words = set(vocabulary.words(heading))
    if words <= _WEIGHT | _PENALTY | vocabulary.JOB | {"factor"} and words & _WEIGHT:
        return 2
    charged = "penalty" in words or bool(words & _MONEY and words & _PENALTY - {"priority"})
    return int(charged and words <= _PENALTY | _MONEY | _UNIT_WORDS | {"per", "of", "for", "rate"})


def after(heading: str) -> int:
    words = set(vocabulary.words(heading))
    others = vocabulary.JOB | vocabulary.NAME | word_set("must run runs come comes on by only s")
    return 2 * bool(words & _AFTER and words <= _AFTER | others)


def line(heading: str) -> int:
    words = set(vocabulary.words(heading))
    others = (
        vocabulary.NAME
        | _ABLE
        | word_set("code only on assigned fixed required possible production work run s")
    )
    if not words <= EQUIPMENT | others:
        return 0
    return 2 if words & LINE else int(bool(words & EQUIPMENT))


def quantity(heading: str) -> int:
    if "/" in heading or _PER.search(heading.lower()) or vocabulary.mentions(heading, _MONEY | _SPANS):
        return 0
    found = measure(heading)
    if vocabulary.mentions(heading, _QUANTITY):
        return 2
    is_label = vocabulary.mentions(
        heading, vocabulary.NAME | word_set("width thickness height diameter mm cm")
    )
    return 0 if found is None or is_label else 2 if found.size else 1


def on_line(heading: str) -> int:
    words = set(vocabulary.words(heading))
    others = (
        vocabulary.PRODUCT
        | LINE
        | word_set("on the at set up setup for state run made produced making mould mold")
    )
    return 2 * bool(words & _ON_LINE and words <= _ON_LINE | others and words != {"start"})


def able(heading: str) -> int:
    words = set(vocabulary.words(heading))
    return 2 * bool(
        words & _ABLE and words <= _ABLE | vocabulary.PRODUCT | word_set("it run runs to of produce list ids")
    )


def speed(heading: str) -> Speed | None:
    words, text = set(vocabulary.words(heading)), _plain(heading)
    if words & (_MONEY | _PENALTY | CHANGEOVERS - {"set"}) or re.search("[€$£]", heading):
        return None
    if short := _SHORT_SPEED.search(text):
        return Speed(measure(short[1]) or measure(short[0]), "min" if short[2] == "pm" else "h")
    if cuts := list(_PER.finditer(text)):
        above, below = text[: cuts[-1].start()], text[cuts[-1].end() :]
        period = _period(" ".join(re.findall("[a-z]+[23]?", below)[:1]))
        if period and not _period(above) and not words & (_SPANS - set(cells.UNIT_NAMED)):
            return Speed(measure(above), period)
        if (
            not period
            and (measure(below) or below.strip()[:1].isdigit())
            and (words & _SPANS or _period(text))
        ):
            return Speed(measure(below), _period(text), is_inverse=True)
        is_per_thing = below.split()[:1] and not vocabulary.mentions(below, vocabulary.JOB | LINE | {"run"})
        if (
            not period
            and is_per_thing
            and cuts[-1][0] not in ("a", "an")
            and vocabulary.mentions(above, _SPANS)
        ):
            return Speed(None, time_unit(heading), is_inverse=True)
    if words & _CYCLE or (words & _EACH and words & _SPANS and not words & {"of", "units"}):
        return Speed(None, time_unit(heading), is_inverse=True)
    if words & _RELATIVE:
        return Speed(None, None, is_inverse=bool(words & _SPANS), is_relative=True)
    if words & _SPEED or (words & {"hourly", "daily"} and "capacity" in words):
        return Speed(measure(heading), _period(text), is_relative="%" in heading)
    return None


def measure(heading: str) -> Measure | None:
    text = _plain(heading)
    return next(
        (Measure(*key) for key, names in _MEASURES.items() if re.search(rf"\b(?:{names})\b", text)), None
    )


def time_unit(heading: str) -> str | None:
    """The unit of time that a heading names, which may be one that is not known, such as "week".

    A lone letter is no unit, unless it is in brackets or ends a heading such as "setup_s" or "time in h".
    """
    words = vocabulary.words(heading)
    if re.search(r"h+:mm", heading.lower()):
        return None
    named = [
        unit
        for at, word in enumerate(words)
        if ((unit := cells.UNIT_NAMED.get(word)) in cells.SECONDS or (unit := _OTHER_SPANS.get(word)))
        and (len(word) > 1 or (0 < at == len(words) - 1 and _stands_as_a_unit(word, words[at - 1], heading)))
    ]
    return named[-1] if named else None


def _stands_as_a_unit(letter: str, word_before: str, heading: str) -> bool:
    """In "t_j" and "due_j" the letter is an index. In "Machine H" it is a name."""
    if letter == "m" or heading.rstrip(')]"')[-1] != letter:
        return False
    is_bracketed = heading.rstrip('"')[-1] in ")]"
    return is_bracketed or (letter != "j" and (word_before == "in" or len(word_before) > 2))


def status(cell: str) -> str | None:
    """ "done", "running", "frozen" or "open", if the cell says one of those."""
    return _STATUS_OF.get(" ".join(vocabulary.words(cell)))


def priority(heading: str) -> int:
    named = word_set("priority prio prioritat priorite prioridad priorita prioridade prioriteit")
    is_only = vocabulary.is_only(heading, named | vocabulary.JOB | word_set("class level code customer"))
    return 2 if is_only and vocabulary.mentions(heading, named) else 0


def setup(heading: str) -> int:
    """A time for changing over to the row's order, product or line."""
    words = set(vocabulary.words(heading))
    named = CHANGEOVERS - word_set("set matrix cleaning change changes") | word_set(
        "preparacion preparacao reglage"
    )
    others = _UNIT_WORDS | vocabulary.JOB | word_set("set up change over duration de standard std per")
    is_named = bool(words & named) or {"set", "up"} <= words or {"change", "over"} <= words
    return 2 if is_named and words <= named | others else 0


def may_limit(heading: str) -> bool:
    """Whether a column that was not used sounds as if it should change the plan."""
    return vocabulary.mentions(
        heading.replace("OEE", "oee"), _LIMITING | _AFTER | EQUIPMENT | CHANGEOVERS - {"set"}
    )


def unable(heading: str) -> int:
    words = set(vocabulary.words(heading))
    negations = word_set("cannot not excluded exclude excludes except forbidden t")
    others = _ABLE | vocabulary.PRODUCT | word_set("run runs produce")
    return 2 * bool(words & negations and words & others and words <= negations | others)


def _period(text: str) -> str | None:
    """Among speeds, a lone "m" is metres."""
    words = (word for word in re.findall("[a-z]+", text) if word != "m")
    units = (_PERIODS.get(word) or cells.UNIT_NAMED.get(word) for word in words)
    return next((unit for unit in units if unit in cells.SECONDS or unit in _PERIODS.values()), None)


def _plain(heading: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading[:200]).replace("^", "")
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).lower()
