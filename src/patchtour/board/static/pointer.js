// Dragging on the chart: an order to another place, or out a period of downtime or overtime.

import { byId, fill, make } from "./dom.js";
import { changeWords } from "./result.js";
import { ask, board, step } from "./server.js";
import { timeText } from "./times.js";

/** @typedef {import("./gantt.js").Gantt} Gantt */
/** @typedef {{follow: (event: PointerEvent) => void, drop: () => void}} Drag */

const EDGE = 30;

/**
 * @param {Gantt} gantt
 * @param {object} page
 * @param {(name: string) => void} page.choose
 * @param {() => PeriodKind | null} page.tool
 * @param {(kind: PeriodKind, line: number, begin: number, end: number) => void} page.periodDrawn
 */
export function followThePointer(gantt, { choose, tool, periodDrawn }) {
  gantt.element.addEventListener("pointerdown", (down) => {
    const target = /** @type {HTMLElement} */ (down.target);
    if (down.button || !target.closest(".lane") || target.closest(".lane-name")) return;
    const kind = tool();
    const name = /** @type {HTMLElement | null} */ (target.closest(".order"))?.dataset.order ?? "";
    if (!kind) choose(name);
    if (board.search) return;
    if (kind)
      track(
        gantt,
        down,
        drawing(gantt, down, (...period) => periodDrawn(kind, ...period)),
      );
    else if (name) track(gantt, down, moving(gantt, name));
  });
}

/**
 * A drag begins once the pointer has left its place. Escape gives it up.
 * @param {Gantt} gantt
 * @param {PointerEvent} down
 * @param {Drag} drag
 */
function track(gantt, down, drag) {
  const listening = new AbortController();
  const chip = byId("price");
  let hasBegun = false;

  /** @param {PointerEvent} event */
  function follow(event) {
    hasBegun ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 4;
    if (!hasBegun) return;
    const { left, right, top, bottom } = gantt.element.getBoundingClientRect();
    const across = Number(event.clientX > right - EDGE) - Number(event.clientX < left + EDGE);
    gantt.element.scrollBy(
      EDGE * across,
      EDGE * (Number(event.clientY > bottom) - Number(event.clientY < top)),
    );
    chip.hidden = false;
    chip.style.left = `${Math.min(event.clientX + 14, innerWidth - 350)}px`;
    chip.style.top = `${event.clientY + 24}px`;
    drag.follow(event);
  }

  /** @param {boolean} isDropped */
  function end(isDropped) {
    listening.abort();
    chip.hidden = true;
    chip.ariaBusy = "false";
    fill(chip);
    gantt.showTarget(null);
    if (isDropped && hasBegun) drag.drop();
  }

  addEventListener("pointermove", follow, listening);
  addEventListener("pointerup", () => end(true), listening);
  addEventListener("pointercancel", () => end(false), listening);
  addEventListener("keydown", (event) => event.key === "Escape" && end(false), listening);
}

/**
 * @param {Gantt} gantt
 * @param {string} name
 * @returns {Drag}
 */
function moving(gantt, name) {
  const { week, axis } = gantt;
  const from = gantt.find(name);
  const seen = board.version;
  /** @type {{edit: "move", order: string, line: string, position: number} | null} */
  let move = null;
  let isAsking = false;

  /**
   * One question is out at a time. If the pointer has gone on meanwhile, the next follows at once.
   * @returns {Promise<void>}
   */
  async function showThePrice() {
    const asked = move;
    if (isAsking || !asked) return;
    isAsking = true;
    const price = await ask("price", asked);
    isAsking = false;
    if (asked !== move) return showThePrice();
    const words = price.refusal ? [price.refusal] : changeWords(price, true);
    fill(byId("price"), make("b", {}, `${name} here:`), ...words);
    byId("price").ariaBusy = "false";
  }

  return {
    follow(event) {
      if (!week || !axis || !from) return;
      const { x, line } = gantt.placeOf(event);
      const others = week.lines[line].orders.filter((order) => order.name !== name);
      const position = others.filter((order) => axis.x(order.start) + axis.x(order.finish) < 2 * x).length;
      const left = position ? axis.x(others[position - 1].finish) : 0;
      gantt.showTarget({ line, left, right: left });
      if (line === from.line && position === from.position) {
        move = null;
        byId("price").ariaBusy = "false";
        fill(byId("price"), `${name} stays where it is.`);
      } else if (move?.line !== week.lines[line].name || move.position !== position) {
        move = { edit: "move", order: name, line: week.lines[line].name, position };
        byId("price").ariaBusy = "true";
        showThePrice();
      }
    },
    drop() {
      if (move) step("edit", { change: move }, seen);
    },
  };
}

/**
 * @param {Gantt} gantt
 * @param {PointerEvent} down
 * @param {(line: number, begin: number, end: number) => void} whenDrawn
 * @returns {Drag}
 */
function drawing(gantt, down, whenDrawn) {
  const { week, axis } = gantt;
  const first = gantt.placeOf(down);
  let ends = [0, 0];
  return {
    follow(event) {
      if (!week || !axis) return;
      ends = [axis.roundTime(first.x), axis.roundTime(gantt.placeOf(event).x)].sort(
        (one, other) => one - other,
      );
      gantt.showTarget({ line: first.line, left: axis.x(ends[0]), right: axis.x(ends[1]) });
      fill(byId("price"), `${timeText(week, ends[0])} to ${timeText(week, ends[1])}`);
    },
    drop() {
      if (ends[1] > ends[0]) whenDrawn(first.line, ends[0], ends[1]);
    },
  };
}
