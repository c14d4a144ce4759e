// The Gantt chart. It draws only what is in view or near it, so a long plan scrolls as smoothly as a short one.

import { arrange, make, Pieces } from "./dom.js";
import { Axis, timeText } from "./times.js";

const NAMES = 116;
const TIMES = 36;
const LETTER = 6.8;
const UPRIGHT = 13;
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
  #barHeight = 0;
  #pieces = new Pieces();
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
    // To measure after a change would make the browser lay the page out twice.
    const { scrollLeft, scrollTop, clientWidth } = element;
    const room = this.#room;
    const height = innerHeight;
    if (!week || !clientWidth) return;
    const busiest = Math.max(...week.lines.map((line) => line.orders.length));
    if (!this.zoom) this.zoom = busiest * USUAL_BAR <= room ? 1 : (busiest * 3 * USUAL_BAR) / room;
    const axis = new Axis(week, Math.floor(room * this.zoom), this.showsClosed);
    const below = this.before ? 20 : 6;
    this.axis = axis;
    this.#lane = Math.round(Math.min(Math.max((height * 0.42) / week.lines.length, 38), 72)) + below - 6;
    this.#barHeight = this.#lane - below - 12;
    element.style.setProperty("--lane", `${this.#lane}px`);
    element.style.setProperty("--below", `${below}px`);
    this.#canvas.style.width = `${NAMES + axis.width}px`;
    const left = scrollLeft - room / 4;
    const top = scrollTop - 200;
    this.#drawn = { left, right: left + 1.5 * room, top, bottom: top + height + 400 };

    const lanes = week.lines.map((_, line) => this.#drawLane(week, axis, line));
    arrange(this.#canvas, [this.#drawTimes(axis), ...lanes]);
    this.#pieces.forgetTheUnused();
    const chosen = this.#canvas.querySelector('[aria-selected="true"]');
    if (chosen) element.setAttribute("aria-activedescendant", chosen.id);
    else element.removeAttribute("aria-activedescendant");
  }

  /** @param {Axis} axis */
  #drawTimes(axis) {
    const pieces = this.#pieces;
    const ticks = axis
      .ticks(this.#drawn.left, this.#drawn.right)
      .filter(({ x, text }) => x < axis.width - LETTER * text.length - 8)
      .map(({ kind, x, text }) => pieces.get([kind, x, text], () => placed(kind, x, null, text)));
    const corner = pieces.get(["corner"], () => make("div", { className: "lane-name" }));
    return arrange(
      pieces.get(["times"], () => make("div", { className: "times" })),
      [corner, ...ticks],
    );
  }

  /**
   * @param {Week} week
   * @param {Axis} axis
   * @param {number} line
   */
  #drawLane(week, axis, line) {
    const { name, load, closed, orders } = week.lines[line];
    const pieces = this.#pieces;
    const lane = pieces.get(["lane", name], () =>
      make("div", { className: "lane", role: "group", ariaLabel: name }),
    );
    const children = [pieces.get(["name", name, load], () => laneName(name, load))];
    const isInView = (line + 1) * this.#lane >= this.#drawn.top && line * this.#lane <= this.#drawn.bottom;
    if (!isInView) return arrange(lane, children);

    /** @type {(begin: number, end: number) => boolean} */
    const isNear = (begin, end) => axis.x(end) >= this.#drawn.left && axis.x(begin) <= this.#drawn.right;
    /** @type {(kind: string, begin: number, end: number, text?: string) => void} */
    const add = (kind, begin, end, text = "") => {
      const [left, right] = [axis.x(begin), axis.x(end)];
      const key = [line, kind, left, right, text];
      if (isNear(begin, end)) children.push(pieces.get(key, () => placed(kind, left, right, text)));
    };
    const covered = [...week.closed, ...closed].sort((one, other) => one[0] - other[0]);
    /** @type {(kind: string, own: Week, order: Order, texts: string[]) => void} */
    const addBar = (kind, own, order, texts) => {
      const [left, right] = [axis.x(order.start), axis.x(order.finish)];
      const [from, to] = widestPart(order, covered, axis);
      const needed = LETTER * Math.min(order.name.length, 12) + 3;
      const isUpright =
        to - from < needed && to - from >= UPRIGHT && kind !== "before" && this.#barHeight >= needed;
      const text = isUpright ? order.name : to - from >= needed ? texts.join("\n") : "";
      const classes = isUpright ? `${kind} is-upright` : kind;
      const key = [
        line,
        classes,
        left,
        right,
        from,
        text,
        own.products[order.product].fill,
        ...Object.values(order),
      ];
      children.push(pieces.get(key, () => bar(placed(classes, left, right, text), own, order, from - left)));
    };

    for (const [begin, end] of covered) add("closed", begin, end);
    for (const period of week.periods) {
      if ((period.line ?? line) === line && period.end > week.begin)
        add(period.kind, period.begin, period.end);
    }
    for (const order of this.before?.lines.find((each) => each.name === name)?.orders ?? []) {
      if (this.before && isNear(order.start, order.finish))
        addBar("before", this.before, order, [order.name]);
    }
    for (const order of orders) {
      if (order.name === this.selected && order.due !== null && order.due <= week.end)
        add("due", order.due, order.due);
      if (!isNear(order.stop_start, order.finish)) continue;
      if (order.stop_text) add(order.is_cleaned ? "stop clean" : "stop", order.stop_start, order.stop_end);
      const texts = this.#barHeight >= 28 ? [order.name, week.products[order.product].name] : [order.name];
      addBar(this.#classesOf(order), week, order, texts);
      const alarms = `${week.at_fault.includes(order.name) ? "✕" : ""}${order.late_text ? "!" : ""}`;
      const marks = `${alarms}${this.moved.has(order.name) ? "◆" : ""}`;
      if (marks) add(alarms ? "mark is-late" : "mark", order.start, order.finish, marks);
    }
    return arrange(lane, children);
  }

  /** @param {Order} order */
  #classesOf(order) {
    const classes = [
      "order",
      order.status !== "open" && "held",
      order.late_text && "is-late",
      order.name === this.selected && "is-chosen",
      !this.matches(order) && "is-dimmed",
    ];
    return classes.filter(Boolean).join(" ");
  }
}

/**
 * @param {string} name
 * @param {number} load
 */
function laneName(name, load) {
  const words = [make("b", {}, name), make("small", { className: "quiet" }, `${load}% load`)];
  return make("div", { className: "lane-name", title: name }, ...words);
}

/**
 * @param {HTMLElement} element
 * @param {Week} week
 * @param {Order} order
 * @param {number} indent
 */
function bar(element, week, order, indent) {
  const words = () => `${order.name}: ${orderText(week, order)}`;
  element.style.cssText += week.products[order.product].fill;
  if (element.textContent)
    element.style.paddingLeft = `${indent + (element.classList.contains("is-upright") ? 0 : 3)}px`;
  element.onpointerenter = () => element.setAttribute("title", words());
  if (!element.classList.contains("order")) return element;
  const isChosen = element.classList.contains("is-chosen");
  element.dataset.order = order.name;
  Object.assign(element, {
    role: "option",
    ariaSelected: String(isChosen),
    ariaLabel: isChosen ? words() : order.name,
  });
  if (isChosen) element.id = `chosen-${performance.now()}`;
  return element;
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
