// The chosen order: the buttons for it, and the same from the keyboard.

import { editOrder, markRunning } from "./dialogs.js";
import { button, byId, fill, make, notify, select } from "./dom.js";
import { orderText } from "./gantt.js";
import { board, step } from "./server.js";

/** @typedef {import("./gantt.js").Gantt} Gantt */
/** @type {Record<string, [number, number]>} Along the line, and across the lines. */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Selection {
  /**
   * @param {Gantt} gantt
   * @param {(name: string) => void} reveal
   */
  constructor(gantt, reveal) {
    this.gantt = gantt;
    this.reveal = reveal;
    gantt.element.addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.#onKey(event)) event.preventDefault();
    });
    gantt.element.addEventListener("dblclick", () => this.#onKey({ key: "Enter", shiftKey: false }));
  }

  /** @param {string} hint It is shown in place of the buttons. */
  show(hint) {
    const { week } = this.gantt;
    const chosen = this.gantt.find(this.gantt.selected);
    if (hint || !week || !chosen) {
      const usual =
        "Drag an order to move it. Click one to lock it, to mark it running or done, or to edit it.";
      const keys = make("p", { className: "quiet" }, `In the chart: ${byId("keys").textContent}`);
      return fill(byId("selection"), make("p", {}, hint || usual), !hint && keys);
    }
    const { order, line, position } = chosen;
    const lines = select(
      week.lines.map(({ name }, at) => [String(at), name]),
      String(line),
    );
    Object.assign(lines, {
      id: "move-to",
      ariaLabel: "Its line",
      onchange: () => this.#move(0, Number(lines.value) - line),
    });
    const isLast = position === week.lines[line].orders.length - 1;
    const lock = "It and the orders before it keep their places when you plan again.";
    fill(
      byId("selection"),
      make("p", {}, make("b", {}, order.name), ` · ${orderText(week, order)}`),
      make(
        "div",
        { className: "row" },
        button("← Earlier", () => this.#move(-1, 0), { id: "earlier", disabled: !position }),
        button("Later →", () => this.#move(1, 0), { id: "later", disabled: isLast }),
        week.lines.length > 1 && lines,
        button(order.status === "open" ? "Lock up to here" : "Unlock from here", () => this.#lock(order), {
          id: "lock",
          title: lock,
        }),
        button("Running…", () => markRunning(order), { id: "running" }),
        button("Done", () => this.#mark("done", order), { id: "done" }),
        button("Edit…", () => editOrder(order.name, this.reveal), { id: "edit" }),
        button("Remove", () => this.#mark("remove", order), { id: "remove" }),
      ),
    );
  }

  /** @param {{key: string, shiftKey: boolean}} event */
  #onKey({ key, shiftKey }) {
    const { gantt } = this;
    const order = gantt.find(gantt.selected)?.order;
    if (key === "+" || key === "-") gantt.zoomBy(key === "+" ? 1.5 : 1 / 1.5);
    else if (key in ARROWS && !shiftKey) this.#chooseNeighbour(...ARROWS[key]);
    else if (!order || board.search) return false;
    else if (key in ARROWS) this.#move(...ARROWS[key]);
    else if (key === "Enter") editOrder(order.name, this.reveal);
    else if (key.toLowerCase() === "l") this.#lock(order);
    else return false;
    return true;
  }

  /**
   * @param {number} along
   * @param {number} across
   */
  #chooseNeighbour(along, across) {
    const lines = this.gantt.week?.lines ?? [];
    const chosen = this.gantt.find(this.gantt.selected);
    if (!chosen) return this.reveal(lines.find((line) => line.orders.length)?.orders[0].name ?? "");
    let line = chosen.line + across;
    while (lines[line]?.orders.length === 0) line += across;
    const orders = lines[line]?.orders ?? [];
    const position = across
      ? Math.min(placeAt(orders, chosen.order.start), orders.length - 1)
      : chosen.position + along;
    if (orders[position]) this.reveal(orders[position].name);
  }

  /**
   * On another line, it goes in at about the same time.
   * @param {number} along
   * @param {number} across
   */
  async #move(along, across) {
    const { gantt } = this;
    const order = gantt.selected;
    await step("edit", () => {
      const chosen = gantt.find(order);
      const line = chosen && gantt.week?.lines[chosen.line + across];
      if (!chosen || !line) return null;
      const position = across ? placeAt(line.orders, chosen.order.start) : chosen.position + along;
      if (!across && !line.orders[position]) return null;
      return { change: { edit: "move", order, line: line.name, position } };
    });
    gantt.scrollToSelected();
  }

  /** @param {Order} order */
  #lock(order) {
    this.#mark(order.status === "open" ? "lock" : "unlock", order);
  }

  /**
   * @param {string} edit
   * @param {Order} order
   */
  async #mark(edit, order) {
    await step("edit", { change: { edit, order: order.name } });
    if (this.gantt.find(order.name)) return;
    this.gantt.element.focus();
    if (edit === "done")
      notify("The other orders have moved up. Set the time that it is now under “Start and shifts”.");
  }
}

/**
 * How many of a line's orders are mostly over by a time. Those that are running or locked always count.
 * @param {Order[]} orders
 * @param {number} time
 */
function placeAt(orders, time) {
  return orders.filter((order) => order.status !== "open" || order.start + order.finish < 2 * time).length;
}
