// The page of the plan: the chart and everything around it.

import { addPeriod, changeSettings, editOrder } from "./dialogs.js";
import { byId, fill, make, speak } from "./dom.js";
import { Gantt } from "./gantt.js";
import { OrderList, showPeriods } from "./lists.js";
import { followThePointer } from "./pointer.js";
import { showResult } from "./result.js";
import { Selection } from "./selection.js";
import { address, ask, board, step } from "./server.js";

const gantt = new Gantt(byId("gantt"));
const orders = new OrderList(gantt, reveal);
const selection = new Selection(gantt, reveal);
const finder = byId("find", HTMLInputElement);
const showsBefore = byId("show-before", HTMLInputElement);
const showsClosed = byId("show-closed", HTMLInputElement);
/** @type {PeriodKind | null} */
let tool = null;
let shownVersion = -1;
let shownName = "";

export function limit() {
  return { time_limit: Number(byId("limit", HTMLSelectElement).value) };
}

/** @param {string} name */
function choose(name) {
  gantt.selected = name;
  gantt.draw();
  orders.scrollToSelected();
  orders.update();
  selection.show(hint());
}

/** @param {string} name */
function reveal(name) {
  choose(name);
  gantt.scrollToSelected();
}

function hint() {
  if (board.search) return "A search is running. Stop it to change the plan; the best so far is kept.";
  return tool ? `Drag along a line to draw the ${tool}. Press Escape to give up.` : "";
}

/** @param {PeriodKind | null} kind */
function takeTool(kind) {
  tool = kind === tool ? null : kind;
  for (const each of ["downtime", "overtime"]) byId(`draw-${each}`).ariaPressed = String(each === tool);
  gantt.element.classList.toggle("is-drawing", Boolean(tool));
  gantt.showsClosed = showsClosed.checked || tool === "overtime";
  gantt.draw();
  selection.show(hint());
}

async function showBefore() {
  const before = showsBefore.checked && board.comparison ? await ask("before") : null;
  gantt.before = before?.lines && before.has_dates === gantt.week?.has_dates ? before : null;
  gantt.draw();
}

export function showPlan() {
  const { search } = board;
  const summary = search?.summary ?? board.summary;
  const week = search?.week ?? board.week;
  const isNew = board.version !== shownVersion;
  shownVersion = board.version;
  showToolbar(Boolean(week));
  if (!isNew && !search?.summary) return;

  const isPicture = Boolean(board.summary && !week && !search);
  const picture = byId("picture", HTMLIFrameElement);
  picture.hidden = !isPicture;
  if (isPicture) picture.src = address(`downloads/plan.html?inline=true&version=${board.version}`);
  byId("week").hidden = !week;
  byId("result").hidden = isPicture;
  if (week && summary) showWeek(week, summary.name, isNew);
  if (summary) showResult(summary, week, { reveal, limit });
  else fill(byId("result"), make("h1", {}, "Looking for a first plan…"));
  const changes = board.comparison?.changes.map(({ name, change }) => `${name} ${change}`) ?? [];
  if (summary && !search) speak([summary.headline, summary.certainty, ...changes].join(". "));
}

/**
 * @param {Week} week
 * @param {string} name
 * @param {boolean} isNew
 */
function showWeek(week, name, isNew) {
  if (name !== shownName) Object.assign(gantt, { zoom: 0, selected: "" });
  shownName = name;
  gantt.week = week;
  gantt.moved = new Set(board.search?.week ? [] : board.comparison?.moved);
  showsBefore.disabled = !board.comparison;
  showsClosed.disabled = !week.closed.length;
  byId("draw-overtime").disabled = !week.has_dates;
  gantt.draw();
  if (isNew && showsBefore.checked) showBefore();
  orders.update();
  showPeriods(week);
  selection.show(hint());
}

/** @param {boolean} hasWeek */
function showToolbar(hasWeek) {
  const { search } = board;
  const progress = byId("progress");
  byId("search").textContent = search ? "Stop" : "Plan again";
  byId("limit").disabled = Boolean(search);
  byId("week-tools").hidden = !hasWeek || Boolean(search);
  byId("zoom").hidden = !hasWeek;
  progress.hidden = !search;
  if (!search) return;
  Object.assign(progress.children[0], { max: search.limit || 1, value: search.seconds });
  const words = search.is_explaining ? "Finding out why orders are late…" : "Searching…";
  if (progress.children[1].textContent !== words) progress.children[1].textContent = words;
}

/** @param {string} shown */
function showList(shown) {
  for (const each of ["orders", "periods"]) {
    byId(each).hidden = each !== shown;
    byId(`list-${each}`).ariaPressed = String(each === shown);
  }
}

const limits = byId("limit", HTMLSelectElement);
limits.value = localStorage.getItem("limit") ?? limits.value;
limits.onchange = () => localStorage.setItem("limit", limits.value);
followThePointer(gantt, {
  choose,
  tool: () => tool,
  periodDrawn(kind, line, begin, end) {
    takeTool(null);
    if (gantt.week) addPeriod(gantt.week, kind, line, begin, end);
  },
});
addEventListener("keydown", (event) => event.key === "Escape" && tool && takeTool(null));
byId("search").onclick = () => (board.search ? step("stop") : step("search", limit()));
byId("add-order").onclick = () => editOrder(null, reveal);
byId("draw-downtime").onclick = () => takeTool("downtime");
byId("draw-overtime").onclick = () => takeTool("overtime");
byId("settings").onclick = changeSettings;
byId("zoom-in").onclick = () => gantt.zoomBy(1.5);
byId("zoom-out").onclick = () => gantt.zoomBy(1 / 1.5);
byId("zoom-fit").onclick = () => gantt.zoomBy(0);
byId("list-orders").onclick = () => showList("orders");
byId("list-periods").onclick = () => showList("periods");
showsBefore.onchange = showBefore;
showsClosed.onchange = () => takeTool(null);
finder.oninput = () => {
  const wanted = finder.value.trim().toLowerCase();
  gantt.matches = (order) =>
    `${order.name}\n${gantt.week?.products[order.product].name}`.toLowerCase().includes(wanted);
  showList("orders");
  orders.update();
  if (wanted) reveal(orders.first);
  else gantt.draw();
};
