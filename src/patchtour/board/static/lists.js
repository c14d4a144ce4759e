// The lists below the chart: the orders, and the periods of downtime and overtime.

import { addPeriod } from "./dialogs.js";
import { button, byId, fill, make, row, table } from "./dom.js";
import { board, step } from "./server.js";
import { timeText } from "./times.js";

const ROW = 26;
const COLUMNS = {
  Order: 11,
  Product: 13,
  Line: 10,
  Start: 15,
  Finish: 15,
  Due: 15,
  Changeover: 12,
  Note: 17,
};

/** Only the rows in view are drawn. */
export class OrderList {
  /** @type {Placed[]} */
  #rows = [];
  #element = byId("orders");
  #view = { top: 0, height: innerHeight };

  /**
   * @param {import("./gantt.js").Gantt} gantt
   * @param {(name: string) => void} reveal
   */
  constructor(gantt, reveal) {
    this.gantt = gantt;
    this.reveal = reveal;
    const measure = () => {
      this.#view = { top: this.#element.scrollTop, height: this.#element.clientHeight };
      this.#draw();
    };
    this.#element.addEventListener("scroll", measure, { passive: true });
    new ResizeObserver(() => requestAnimationFrame(measure)).observe(this.#element);
  }

  get first() {
    return this.#rows[0]?.order.name ?? "";
  }

  update() {
    const lines = this.gantt.week?.lines ?? [];
    const all = lines.flatMap(({ orders }, line) =>
      orders.map((order, position) => ({ order, line, position })),
    );
    this.#rows = all.filter(({ order }) => this.gantt.matches(order));
    this.#draw();
  }

  scrollToSelected() {
    const top = ROW * this.#rows.findIndex(({ order }) => order.name === this.gantt.selected);
    const view = this.#element;
    if (top >= 0) view.scrollTop = Math.min(Math.max(view.scrollTop, top + 2 * ROW - view.clientHeight), top);
  }

  #draw() {
    const { week } = this.gantt;
    if (!week) return;
    const count = Math.ceil(this.#view.height / ROW) + 8;
    const first = Math.max(Math.min(Math.floor(this.#view.top / ROW) - 4, this.#rows.length - count), 0);
    const shown = this.#rows.slice(first, first + count).map((each) => this.#row(week, each));
    const after = this.#rows.length - first - shown.length;
    const list = table(Object.keys(COLUMNS), [spacer(first), ...shown, spacer(after)]);
    for (const [at, share] of Object.values(COLUMNS).entries())
      list.rows[0].cells[at].style.width = `${share}%`;
    const done =
      week.done.length > 0 &&
      make("p", { className: "bar quiet" }, "Done: ", ...week.done.flatMap(doneOrder));
    fill(this.#element, list, done);
  }

  /**
   * @param {Week} week
   * @param {Placed} placed
   */
  #row(week, { order, line }) {
    const product = week.products[order.product];
    const key = make("i", { className: "key" });
    key.style.cssText = product.fill;
    const notes = [
      week.at_fault.includes(order.name) && "✕ breaks a rule",
      order.late_text && `late by ${order.late_text}`,
      { open: "", running: "running", frozen: "locked" }[order.status],
      order.is_cleaned && "after a clean",
      this.gantt.moved.has(order.name) && "moved",
    ];
    const element = row(
      order.name,
      make("span", {}, key, product.name),
      week.lines[line].name,
      timeText(week, order.start),
      timeText(week, order.finish),
      order.due_text,
      order.stop_text,
      make("span", { className: order.late_text ? "worse" : "" }, notes.filter(Boolean).join(", ")),
    );
    element.title = notes.filter(Boolean).join(", ");
    element.className = order.name === this.gantt.selected ? "is-selected" : "";
    element.onclick = () => this.reveal(order.name);
    return element;
  }
}

/** @param {string} order */
function doneOrder(order) {
  const reopen = () => step("edit", { change: { edit: "reopen", order } });
  return [order, " (", button("reopen", reopen, { className: "link", title: `Plan ${order} again` }), ") "];
}

/** @param {number} rows */
function spacer(rows) {
  const element = make("tr", { ariaHidden: "true" });
  element.style.height = `${rows * ROW}px`;
  return element;
}

/** @param {Week} week */
export function showPeriods(week) {
  const disabled = Boolean(board.search);
  const rows = week.periods.map(({ kind, index, line, begin, end, reason }) =>
    row(
      kind === "downtime" ? "Downtime" : "Overtime",
      line === null ? "Every line" : week.lines[line].name,
      timeText(week, begin),
      timeText(week, end),
      reason,
      button("Remove", () => step("edit", { change: { edit: "remove-period", kind, index } }), {
        className: "link",
        disabled,
      }),
    ),
  );
  const firstNight = week.closed[0]?.[0] ?? week.begin;
  const adding = [
    button("Add downtime…", () => addPeriod(week, "downtime", 0, week.begin, week.begin + 60), {
      id: "add-downtime",
      disabled,
    }),
    week.has_dates &&
      button("Add overtime…", () => addPeriod(week, "overtime", 0, firstNight, firstNight + 60), {
        id: "add-overtime",
        disabled,
      }),
  ];
  fill(
    byId("periods"),
    rows.length > 0 && table(["Kind", "Line", "From", "To", "Reason", ""], rows),
    make("p", { className: "row bar" }, ...adding),
  );
}
