// The Gantt chart. It draws only what is in view or near it, so a long plan scrolls as smoothly as a short one.

import { fill, make } from "./dom.js";
import { Axis, timeText } from "./times.js";

const NAMES = 116;
const TIMES = 36;
const LETTER = 6.8;
const USUAL_BAR = 24;
/** The chart never gets so wide that a browser would refuse it. */
const WIDEST = 2_000_000;

/**
 * @param {Week} week
 * @param {Order} order
 */
export function orderText(week, order) {
  const parts = [
    week.products[order.product].name,
    { open: "", running: "running", frozen: "locked" }[order.status],
    `${timeText(week, order.start)} to ${timeText(week, order.finish)}`,
    order.due_text && `due ${order.due_text}`,
    order.late_text && `late by ${order.late_text}`,
  ];
  return parts.filter(Boolean).join(" · ");
}

export class Gantt {
  /** @type {Week | null} */
  week = null;
  /** @type {Week | null} */
  before = null;
  /** @type {Axis | null} */
  axis = null;
  /** @type {Set<string>} */
  moved = new Set();
  /** @type {(order: Order) => boolean} */
  matches = () => true;
  selected = "";
  showsClosed = false;
  /** The width of the week over that of the view. It is 0 until the first plan has set it. */
  zoom = 0;
  #lane = 0;
  #drawn = { left: 0, right: 0, top: 0, bottom: 0 };
  #canvas = make("div", { className: "canvas" });
  #target = make("div", { className: "placed target" });

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    element.append(this.#canvas);
    element.style.setProperty("--names", `${NAMES}px`);
    element.addEventListener("scroll", () => this.#drawIfNeeded(), { passive: true });
    new ResizeObserver(() => requestAnimationFrame(() => this.#drawIfNeeded())).observe(element);
    element.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) {
        if (element.scrollHeight <= element.clientHeight && !event.shiftKey)
          element.scrollLeft += event.deltaY;
        return;
      }
      event.preventDefault();
      this.zoomBy(
        event.deltaY < 0 ? 1.25 : 0.8,
        event.clientX - element.getBoundingClientRect().left - NAMES,
      );
    });
  }

  get #room() {
    return Math.max(this.element.clientWidth - NAMES, 100);
  }

  /**
   * @param {number} factor
   * @param {number} [fixed] The place in the view that keeps its time. By default it is the chosen order's.
   */
  zoomBy(factor, fixed) {
    if (!this.axis) return;
    const chosen = this.find(this.selected);
    const own = chosen ? this.axis.x(chosen.order.start) - this.element.scrollLeft : 0;
    const place = fixed ?? Math.min(Math.max(own, 0), this.#room);
    const time = this.axis.time(this.element.scrollLeft + place);
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), WIDEST / this.#room);
    this.draw();
    this.element.scrollLeft = this.axis.x(time) - place;
    this.#drawIfNeeded();
  }

  /**
   * @param {string} name
   * @returns {Placed | null}
   */
  find(name) {
    for (const [line, { orders }] of (this.week?.lines ?? []).entries()) {
      const position = orders.findIndex((order) => order.name === name);
      if (position >= 0) return { order: orders[position], line, position };
    }
    return null;
  }

  scrollToSelected() {
    const chosen = this.find(this.selected);
    if (!chosen || !this.axis) return;
    const view = this.element;
    const x = this.axis.x(chosen.order.start);
    if (x < view.scrollLeft || x > view.scrollLeft + this.#room - 40) view.scrollLeft = x - this.#room / 3;
    const top = chosen.line * this.#lane;
    view.scrollTop = Math.min(Math.max(view.scrollTop, top + this.#lane + TIMES - view.clientHeight), top);
    this.#drawIfNeeded();
  }

  /** @param {{clientX: number, clientY: number}} pointer */
  placeOf(pointer) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    const line = Math.floor((pointer.clientY - top - TIMES) / this.#lane);
    const last = (this.week?.lines.length ?? 1) - 1;
    return { x: pointer.clientX - left - NAMES, line: Math.min(Math.max(line, 0), last) };
  }

  /**
   * Shows where an order would go, or the period that is being drawn.
   * @param {{line: number, left: number, right: number} | null} target
   */
  showTarget(target) {
    this.#target.remove();
    if (!target) return;
    this.#target.style.left = `${NAMES + target.left}px`;
    this.#target.style.width = `${target.right - target.left}px`;
    this.#canvas.children[target.line + 1].append(this.#target);
  }

  #drawIfNeeded() {
    const { scrollLeft, scrollTop, clientHeight } = this.element;
    const { left, right, top, bottom } = this.#drawn;
    const isAcross = scrollLeft >= left && scrollLeft + this.#room <= right;
    const isDown = scrollTop >= top && scrollTop + clientHeight <= bottom;
    if (!isAcross || !isDown || this.axis?.width !== Math.floor(this.#room * this.zoom)) this.draw();
  }

  draw() {
    const { week, element } = this;
    if (!week || !element.clientWidth) return;
    const busiest = Math.max(...week.lines.map((line) => line.orders.length));
    if (!this.zoom)
      this.zoom = busiest * USUAL_BAR <= this.#room ? 1 : (busiest * 3 * USUAL_BAR) / this.#room;
    const axis = new Axis(week, Math.floor(this.#room * this.zoom), this.showsClosed);
    const below = this.before ? 20 : 6;
    this.axis = axis;
    this.#lane = Math.round(Math.min(Math.max((innerHeight * 0.42) / week.lines.length, 38), 64)) + below - 6;
    element.style.setProperty("--lane", `${this.#lane}px`);
    element.style.setProperty("--below", `${below}px`);
    this.#canvas.style.width = `${NAMES + axis.width}px`;
    const left = element.scrollLeft - this.#room / 2;
    const top = element.scrollTop - 200;
    this.#drawn = { left, right: left + 2 * this.#room, top, bottom: top + innerHeight + 400 };

    const ticks = axis
      .ticks(left, this.#drawn.right)
      .filter((tick) => tick.x < axis.width - LETTER * tick.text.length - 8);
    const times = make("div", { className: "times" }, make("div", { className: "lane-name" }));
    times.append(...ticks.map((tick) => placed(tick.kind, tick.x, null, tick.text)));
    fill(this.#canvas, times, ...week.lines.map((_, line) => this.#drawLane(week, axis, line)));
    const chosen = this.#canvas.querySelector('[aria-selected="true"]');
    if (chosen) element.setAttribute("aria-activedescendant", chosen.id);
    else element.removeAttribute("aria-activedescendant");
  }

  /**
   * @param {Week} week
   * @param {Axis} axis
   * @param {number} line
   */
  #drawLane(week, axis, line) {
    const { name, load, closed, orders } = week.lines[line];
    const about = [make("b", {}, name), make("small", { className: "quiet" }, `${load}% load`)];
    const lane = make("div", { className: "lane", role: "group", ariaLabel: name });
    lane.append(make("div", { className: "lane-name", title: name }, ...about));
    if ((line + 1) * this.#lane < this.#drawn.top || line * this.#lane > this.#drawn.bottom) return lane;

    /** @type {(kind: string, begin: number, end: number) => HTMLElement | null} */
    const add = (kind, begin, end) => {
      const left = axis.x(begin);
      const right = axis.x(end);
      if (right < this.#drawn.left || left > this.#drawn.right) return null;
      return lane.appendChild(placed(kind, left, right));
    };
    const periods = week.periods.filter(
      (period) => (period.line ?? line) === line && period.end > week.begin,
    );
    for (const [begin, end] of [...week.closed, ...closed]) add("closed", begin, end);
    for (const { kind, begin, end } of periods) add(kind, begin, end);
    const covered = [...week.closed, ...closed].sort((one, other) => one[0] - other[0]);
    for (const order of this.before?.lines.find((each) => each.name === name)?.orders ?? []) {
      const bar = add("before", order.start, order.finish);
      if (!bar || !this.before) continue;
      this.#paint(bar, this.before, order);
      label(bar, [order.name], axis.x(order.start), ...widestPart(order, covered, axis));
    }
    for (const [position, order] of orders.entries()) {
      if (order.stop_text) add(order.is_cleaned ? "stop clean" : "stop", order.stop_start, order.stop_end);
      const isChosen = order.name === this.selected;
      if (isChosen && order.due !== null && order.due <= week.end) {
        lane.append(placed("due", axis.x(order.due) - 1, null));
      }
      const bar = add("order", order.start, order.finish);
      if (!bar) continue;
      Object.assign(bar, { id: `order-${line}-${position}`, role: "option", ariaSelected: String(isChosen) });
      const texts = this.#lane > 48 ? [order.name, week.products[order.product].name] : [order.name];
      this.#paint(bar, week, order);
      label(bar, texts, axis.x(order.start), ...widestPart(order, covered, axis));
      bar.dataset.order = order.name;
      bar.classList.toggle("held", order.status !== "open");
      bar.classList.toggle("is-late", Boolean(order.late_text));
      bar.classList.toggle("is-dimmed", !this.matches(order));
      const marks = `${order.late_text ? "!" : ""}${this.moved.has(order.name) ? "◆" : ""}`;
      if (marks) add(order.late_text ? "mark is-late" : "mark", order.start, order.finish)?.append(marks);
    }
    return lane;
  }

  /**
   * @param {HTMLElement} bar
   * @param {Week} week
   * @param {Order} order
   */
  #paint(bar, week, order) {
    bar.style.cssText += week.products[order.product].fill;
    bar.title = `${order.name}: ${orderText(week, order)}`;
  }
}

/**
 * The left and the right of the widest part of an order in which its line is open.
 * @param {Order} order
 * @param {Span[]} covered
 * @param {Axis} axis
 * @returns {Span}
 */
function widestPart({ start, finish }, covered, axis) {
  /** @type {Span} */
  let widest = [0, 0];
  let from = start;
  for (const [begin, end] of [
    ...covered.filter((each) => each[1] > start && each[0] < finish),
    [finish, finish],
  ]) {
    if (axis.x(begin) - axis.x(from) > widest[1] - widest[0]) widest = [axis.x(from), axis.x(begin)];
    from = Math.max(from, end);
  }
  return widest;
}

/**
 * The texts are shown between `left` and `right`, if the first one fits there.
 * @param {HTMLElement} bar
 * @param {string[]} texts
 * @param {number} barLeft
 * @param {number} left
 * @param {number} right
 */
function label(bar, texts, barLeft, left, right) {
  if (right - left < LETTER * Math.min(texts[0].length, 12) + 3) return;
  bar.style.paddingLeft = `${left - barLeft}px`;
  bar.append(...texts.map((text) => make("span", {}, text)));
}

/**
 * @param {string} kind
 * @param {number} left
 * @param {number | null} right
 */
function placed(kind, left, right, text = "") {
  const element = document.createElement("div");
  element.className = `placed ${kind}`;
  element.style.cssText = `left:${NAMES + left}px;${right === null ? "" : `width:${right - left}px`}`;
  element.textContent = text;
  return element;
}
