"""The sheets and the headings of the standard layout. docs/standard-layout.md describes it."""

import re
from typing import NamedTuple

from patchtour.io.layout import vocabulary

SETTINGS, ORDERS, LINES, CHANGEOVERS = "Settings", "Orders", "Lines", "Changeovers"
COSTS, DOWNTIME, OVERTIME, PRECEDENCES, RATES = (
    "Changeover costs",
    "Downtime",
    "Overtime",
    "Precedences",
    "Rates",
)
CORNER = "From / To"
"""It stands above the products that a table of changeovers goes from."""


class Heading(NamedTuple):
    title: str
    holds: str
    """"text", "number", "flag", "time" for a length of time, or "moment" for a date or a time from the start.
    """
    help: str
    is_by_line: bool = False
    """Whether there may be a column for each line instead, as in "Run time on L1"."""

    @property
    def key(self) -> str:
        """Its name in JSON."""
        return self.title.lower().replace(" ", "_")

    def matches(self, heading: str) -> bool:
        """Whether a heading is this one, in any case and with any unit in brackets."""
        return vocabulary.words(without_unit(heading)) == self.title.lower().split()

    def line_in(self, heading: str) -> str | None:
        """The line in a heading such as "Run time on L1 (min)"."""
        text = without_unit(heading) if self.holds == "time" else heading
        lead = f"{self.title} on ".lower()
        return text[len(lead) :] if self.is_by_line and text.lower().startswith(lead) else None


def without_unit(heading: str) -> str:
    return re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", heading)


ORDER = Heading("Order", "text", "The order's name. Each order needs one of its own.")
PRODUCT = Heading("Product", "text", "What the order makes, as the sheet Changeovers names it.")
RUN = Heading(
    "Run time",
    "time",
    'How long the order runs. If lines differ, give each a column such as "Run time on L1 (min)", and leave '
    "it empty where the line cannot make the order.",
    is_by_line=True,
)
QUANTITY = Heading("Quantity", "number", "In place of a run time, if the lines or the orders have a Speed.")
SPEED = Heading(
    "Speed", "number", 'The quantity that is made in a time. Name the unit, as in "Speed (kg per h)".'
)
DUE = Heading(
    "Due",
    "moment",
    "When the order should be finished. A date alone means the end of that day. Leave it empty for none.",
)
DEADLINE = Heading("Must finish by", "moment", "A deadline that no plan may miss.")
RELEASE = Heading("Release", "moment", "The order cannot start before this, as when its material arrives.")
WEIGHT = Heading(
    "Lateness weight", "number", "What a unit of this order's lateness counts for. Empty means 1."
)
PRIORITY = Heading(
    "Priority",
    "text",
    'A class such as A, B or C. The setting Priority gives each its weight, as in "A=10,B=3,C=1".',
)
KEPT_TO = Heading(
    "Line",
    "text",
    "The line that the order must run on. Leave it empty for any. A running or frozen order needs it.",
)
STATUS = Heading(
    "Status",
    "text",
    "Open or empty: to be planned. Done: not planned. Running: first on its line. "
    "Frozen: next on its line, in the order of these rows.",
)
PLACE = Heading(
    "Frozen position",
    "number",
    "The order of the frozen orders on a line, where that is not the order of the rows.",
)
REMAINING = Heading("Remaining", "time", "For a running order, what is left of its run.")
PRODUCED = Heading("Produced", "number", "In place of Remaining: how much of the order has been made.")
CAN_PAUSE = Heading(
    "Can pause", "flag", "No, if the run must not stop over a night or a break. Empty means yes."
)
AFTER = Heading(
    "After", "text", "Orders that must run before this one, with commas between them. It is for one line."
)
RUN_COST = Heading("Run cost", "number", "What it costs to make the order.", is_by_line=True)
SETUP = Heading("Setup time", "time", "In place of a sheet Changeovers: the time of any change of product.")
START_TEMPERATURE = Heading(
    "Start temperature", "number", "For a furnace, the temperature at which the job starts."
)
END_TEMPERATURE = Heading(
    "End temperature", "number", "For a furnace, the temperature at which the job ends."
)
MACHINE_TIME = Heading("Time", "number", "For a flow shop, the job's time on each machine.", is_by_line=True)

LINE = Heading("Line", "text", "The line's name.")
NOW_RUNNING = Heading(
    "Now running", "text", "The product that the line is set up for. The changeover from it counts."
)
CAN_MAKE = Heading(
    "Can make", "text", "The products that the line can make, with commas between them. Empty means all."
)
SHIFTS = Heading(
    "Shifts",
    "text",
    'The line\'s hours, as in "Mon-Fri 06:00-22:00; Sat 06:00-14:00". '
    "Empty means those of the setting Shifts.",
)
AVAILABLE = Heading("Available from", "moment", "The line does nothing before this.")
CLEAN_EVERY = Heading(
    "Clean every", "time", "The most running time between two cleans. Empty means that none is needed."
)
CLEAN_TIME = Heading("Clean time", "time", "How long a clean takes. It is done together with a changeover.")
CLEAN_COST = Heading(
    "Clean cost", "number", "What a clean costs, where changeovers have costs apart from their times."
)
SINCE_CLEAN = Heading("Since clean", "time", "How long the line has run since its last clean.")
RATE = Heading(
    "Cost per hour",
    "number",
    "If it is filled in, the plan costs all running and stopping time at this rate.",
)

PERIOD_LINE = Heading("Line", "text", "The line's name, or * for every line.")
FROM = Heading("From", "moment", "When it begins. A date alone means the start of that day.")
TO = Heading("To", "moment", "When it ends. A date alone means the end of that day.")
REASON = Heading("Reason", "text", "Any words. They are shown on the line's sheet.")

COLUMNS = {
    ORDERS: (
        *(ORDER, PRODUCT, START_TEMPERATURE, END_TEMPERATURE, MACHINE_TIME, RUN, QUANTITY, SPEED, SETUP),
        *(DUE, RELEASE, DEADLINE, WEIGHT, PRIORITY, KEPT_TO, STATUS, PLACE, REMAINING, PRODUCED, CAN_PAUSE),
        *(AFTER, RUN_COST),
    ),
    LINES: (
        *(LINE, NOW_RUNNING, CAN_MAKE, SPEED, SETUP, SHIFTS, AVAILABLE),
        *(CLEAN_EVERY, CLEAN_TIME, SINCE_CLEAN, CLEAN_COST, RATE),
    ),
    DOWNTIME: (PERIOD_LINE, FROM, TO, REASON),
    OVERTIME: (PERIOD_LINE, FROM, TO, REASON),
    PRECEDENCES: (
        Heading("Before", "text", "The order that must run first."),
        Heading("After", "text", "The order that must run later."),
    ),
    RATES: (
        Heading("From", "number", "The temperature at which the band begins."),
        Heading("To", "number", "The temperature at which the band ends."),
        Heading("Heating", "number", "The cost per degree of heating within the band."),
        Heading("Cooling", "number", "The cost per degree of cooling within the band."),
    ),
}
_TITLES = {tuple(each.title.lower().split()) for sheet in COLUMNS.values() for each in sheet}


def is_standard(heading: str) -> bool:
    has_line = any(each.line_in(heading) for each in (RUN, RUN_COST, MACHINE_TIME))
    return has_line or tuple(vocabulary.words(without_unit(heading))) in _TITLES
