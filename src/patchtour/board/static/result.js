// The panel beside the chart: the figures, how sure they are, what has changed, and the late orders.

import { box, button, byId, fill, make } from "./dom.js";
import { board, step } from "./server.js";

const MOST_LATE = 100;
const MOST_MOVED = 30;

/** @param {string} text No line will end inside a short word with a hyphen, such as an order's name. */
function unbroken(text) {
  return text
    .split(/(\S{1,12}-\S{1,12})/)
    .map((part, at) => (at % 2 ? make("span", { className: "whole" }, part) : part));
}

/**
 * @param {Comparison} comparison
 * @param {boolean} withRules
 */
export function changeWords({ changes, broken }, withRules) {
  const figures = changes.map(({ name, change, is_worse }) =>
    make("div", {}, `${name} `, make("b", { className: is_worse ? "worse" : "better" }, change)),
  );
  const rules = withRules
    ? broken.slice(0, 3).map((rule) => make("div", { className: "worse" }, `✕ ${rule}`))
    : [];
  return figures.length || rules.length
    ? [...figures, ...rules]
    : [make("div", {}, "The figures are the same.")];
}

/**
 * @param {Summary} summary
 * @param {Week | null} week
 * @param {object} page
 * @param {(name: string) => void} page.reveal
 * @param {() => {time_limit: number}} page.limit
 */
export function showResult(summary, week, { reveal, limit }) {
  const isPlanning = Boolean(board.search && !board.search.is_explaining);
  /** @param {string} name */
  const link = (name) => button(name, () => reveal(name), { className: "link" });
  fill(
    byId("result"),
    make("h1", {}, summary.headline),
    ...summary.cautions.map((caution) => box("", "", caution)),
    make("dl", {}, ...summary.totals.flatMap(([name, text]) => [make("dt", {}, name), make("dd", {}, text)])),
    !isPlanning && board.finding && box("infeasible", "", board.finding),
    box(summary.status, isPlanning ? "The best so far" : summary.certainty, summary.reason),
    ...(board.comparison && !isPlanning ? sinceThePlanBefore(board.comparison, link) : []),
    ...(week?.late.length && !isPlanning ? whatWouldHelp(week, summary, limit) : []),
    ...(week?.late.length ? lateOrders(week, link) : []),
  );
}

/**
 * @param {Comparison} comparison
 * @param {(name: string) => HTMLElement} link
 */
function sinceThePlanBefore(comparison, link) {
  const { moved } = comparison;
  const names = moved.slice(0, MOST_MOVED).flatMap((name, at) => [at ? ", " : "◆ Moved: ", link(name)]);
  const more = moved.length > MOST_MOVED && ` and ${moved.length - MOST_MOVED} more`;
  return [
    make("h2", {}, comparison.is_by_hand ? "Since the last search" : "Against the plan before"),
    make("div", { id: "changes" }, ...changeWords(comparison, false)),
    make("p", { id: "moved" }, ...(moved.length ? [...names, more] : ["Nothing has moved."])),
  ];
}

/**
 * @param {Week} week
 * @param {Summary} summary
 * @param {() => {time_limit: number}} limit
 */
function whatWouldHelp({ remedies }, summary, limit) {
  const title = make("h2", {}, "What would help");
  if (board.search) return [title, make("p", { className: "quiet" }, "Remedies are being tried…")];
  if (summary.status === "broken") return [];
  if (!remedies) return [title, button("Find the reasons, and remedies", () => step("explain", limit()))];
  if (!remedies.length) return [title, make("p", {}, "No remedy was found in the time.")];
  const items = remedies.map((text, remedy) =>
    make(
      "li",
      {},
      make("p", {}, ...unbroken(text)),
      button("Apply and plan again", () => step("remedy", { remedy, ...limit() })),
    ),
  );
  return [title, make("ul", { id: "remedies" }, ...items)];
}

/**
 * @param {Week} week
 * @param {(name: string) => HTMLElement} link
 */
function lateOrders(week, link) {
  const lateBy = new Map(
    week.lines.flatMap((line) => line.orders.map((order) => [order.name, order.late_text])),
  );
  const items = week.late
    .slice(0, MOST_LATE)
    .map(({ name, reason }) =>
      make(
        "li",
        {},
        link(name),
        ` is late by ${lateBy.get(name)}.`,
        make("div", { className: "quiet" }, ...unbroken(reason ?? "")),
      ),
    );
  const more = week.late.length > MOST_LATE && make("li", {}, `And ${week.late.length - MOST_LATE} more.`);
  const unit =
    week.closed.length > 0 && make("p", { className: "quiet" }, "Lateness counts only working hours.");
  return [make("h2", {}, "Late orders"), unit, make("ul", { id: "late" }, ...items, more)];
}
