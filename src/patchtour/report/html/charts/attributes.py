"""What each attribute costs over the whole plan."""

from patchtour.report.attribute_changes import AttributeChanges
from patchtour.report.html.charts.svg import AMBER, GREY, LETTER, WIDTH, Axis, Drawing, Figure
from patchtour.report.plans import Plan
from patchtour.report.wording import counted, plain, shortened

_ROW = 26
_MOST_BARS = 20


def attributes_figure(plan: Plan, changes: AttributeChanges) -> Figure:
    totals = changes.totals()[:_MOST_BARS]
    names = [shortened(plain(name), 30) for name, _, _ in totals]
    notes = [f"{plan.amount(cost)} in {counted(times, 'change')}" for _, times, cost in totals]
    left, right = (LETTER * max(map(len, texts)) + 14 for texts in (names, notes))
    x = Axis(0, max(totals[0][2], 0), left, WIDTH - right)
    drawing = Drawing(_ROW * len(totals))
    for row, (name, note, (_, _, cost)) in enumerate(zip(names, notes, totals, strict=True)):
        middle, end = (row + 0.5) * _ROW, x(max(cost, 0))
        drawing.text(left - 8, middle, name, "end")
        drawing.rect(left, middle - 9, max(end - left, 1), 18, GREY if row else AMBER, rx=3)
        drawing.text(end + 8, middle, note)
    title = f"{names[0]} costs the most" if totals[0][2] > 0 else "No attribute costs anything"
    caption = "What each attribute's changes cost over the plan."
    if sum(cost for _, _, cost in totals) > (plan.solution.cost or 0) * (1 + 1e-9) > 0:
        caption += " Work that is done side by side counts for each, so they add up to more than the total."
    return Figure(title, caption, drawing)
