// The forms that open over the page. A refusal is shown in the form, which stays open.

import { box, button, field, fill, make, notify, select } from "./dom.js";
import { address, ask, attempt, board } from "./server.js";
import { typedTime } from "./times.js";

/** @typedef {{element: HTMLElement, read: () => string}} Control */

/**
 * @param {string} title
 * @param {import("./dom.js").Child[]} children
 * @param {{words: string, change: () => object, after?: () => void}} [saving] Without it, there is only Close.
 */
function open(title, children, saving) {
  const seen = board.version;
  const refusal = make("div", { role: "alert" });
  const buttons = make("div", { className: "row" });
  const form = make("form", {}, make("h1", {}, title), ...children, refusal, buttons);
  const dialog = make("dialog", { ariaLabel: title, onclose: () => dialog.remove() }, form);
  const close = button(saving ? "Cancel" : "Close", () => dialog.close(), { className: "end" });
  fill(buttons, close, saving && make("button", { className: "primary" }, saving.words));
  form.onsubmit = async (event) => {
    event.preventDefault();
    const words = await attempt("edit", { change: saving?.change() }, seen);
    fill(refusal, words && box("broken", "", words));
    if (words) return;
    dialog.close();
    saving?.after?.();
  };
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * A day, with a time that may be left empty.
 * @param {string} label
 * @param {string} value
 * @returns {Control}
 */
export function momentControl(label, value) {
  const [day = "", clock = ""] = value.split(/[ T]/);
  const date = make("input", { type: "date", value: day, ariaLabel: `${label}: day` });
  const shown = clock.startsWith("24") ? "" : clock.slice(0, 5);
  const time = make("input", { type: "time", value: shown, ariaLabel: `${label}: time` });
  const element = make("span", { className: "row", role: "group" }, date, time);
  function read() {
    if (!date.value && time.value === shown) return "";
    const isUnchanged = date.value === day && time.value === shown;
    return isUnchanged ? value : `${date.value} ${time.value}`.trim();
  }
  return { element, read };
}

/**
 * @param {Omit<FormField, "help">} spec
 * @returns {Control}
 */
function control({ label, holds, value, choices }) {
  if (holds === "moment") return momentControl(label, value);
  if (holds === "flag") {
    const element = make("input", { type: "checkbox", checked: value !== "no" });
    return { element, read: () => (element.checked ? "yes" : "no") };
  }
  /** @type {[string, string][] | undefined} */
  const options = choices?.map((each) => [each, each || "Any"]);
  const element = options ? select(options, value || options[0][0]) : make("input", { value });
  return { element, read: () => element.value };
}

/**
 * @param {string | null} name
 * @param {(name: string) => void} whenSaved
 */
export async function editOrder(name, whenSaved) {
  /** @type {FormField[] | {refusal: string}} */
  const specs = await ask(name === null ? "order-form" : `order-form?order=${encodeURIComponent(name)}`);
  if ("refusal" in specs) return notify(specs.refusal);
  const shown = specs.slice(name === null ? 0 : 1).map((spec) => ({ ...spec, ...control(spec) }));
  const fields = shown.map(({ label, element, help }) =>
    Object.assign(field(label, element), { title: help }),
  );
  const hint = make(
    "p",
    { className: "quiet" },
    "A due day with no time means the end of that day. A line with no run time cannot make the order.",
  );
  open(
    name === null ? "Add an order" : `Edit ${name}`,
    [...fields, shown.some((each) => each.holds === "moment") && hint],
    {
      words: name === null ? "Add" : "Save",
      change: () => ({
        edit: "order",
        order: name,
        fields: Object.fromEntries(shown.map((each) => [each.label, each.read()])),
      }),
      after: () => whenSaved(name ?? shown[0].read().trim()),
    },
  );
}

/** @param {Order} order */
export async function markRunning(order) {
  /** @type {FormField[] | {refusal: string}} */
  const specs = await ask(`order-form?order=${encodeURIComponent(order.name)}`);
  if ("refusal" in specs) return notify(specs.refusal);
  const unit = specs.find((spec) => spec.holds === "time")?.label.match(/\(\w+\)$/)?.[0];
  const left = make("input");
  const help = `What is left of its run as the plan starts. Leave it empty for all ${order.run_text}.`;
  const words = make("p", {}, "It goes first on its line, and stays there when you plan again.");
  open(`${order.name} is running`, [words, field(`Remaining ${unit}`, left, help)], {
    words: "Mark running",
    change: () => ({ edit: "running", order: order.name, remaining: left.value }),
  });
}

/**
 * @param {Week} week
 * @param {PeriodKind} kind
 * @param {number} line
 * @param {number} begin
 * @param {number} end
 */
export function addPeriod(week, kind, line, begin, end) {
  /** @type {[string, string][]} */
  const names = week.lines.map(({ name }) => [name, name]);
  const lines = select([...names, ["*", "Every line"]], names[line][0]);
  const holds = week.has_dates ? "moment" : "number";
  const from = control({ label: "From", holds, value: typedTime(week, begin), choices: null });
  const to = control({ label: "To", holds, value: typedTime(week, end), choices: null });
  const reason = make("input");
  const fields = [
    field("Line", lines),
    field("From", from.element),
    field("To", to.element),
    field("Reason", reason),
  ];
  open(`Add ${kind}`, fields, {
    words: "Add",
    change: () => ({
      edit: kind,
      line: lines.value,
      begin: from.read(),
      end: to.read(),
      reason: reason.value,
    }),
  });
}

export async function changeSettings() {
  const now = await ask("settings");
  if (now.refusal) return notify(now.refusal);
  /** @type {[string, string, string][]} */
  const about = [
    ["start", "The plan starts", "During the week, set this to now, and mark what is done and running."],
    ["shifts", "Shifts", "As in Mon-Fri 06:00-22:00; Sat 06:00-14:00. A line's own shifts come first."],
    ["closed", "Closed days", "As in 2027-01-06, 2027-01-07."],
    ["crew", "Crew", "The most changeovers and cleans at once. Empty means no limit."],
  ];
  const shown = about.map(([name, label, help]) => {
    const value = [now[name] ?? []].flat().join(name === "shifts" ? "; " : ", ");
    return {
      name,
      label,
      help,
      ...control({ label, holds: name === "start" ? "moment" : "text", value, choices: null }),
    };
  });
  /** @type {[string, string][]} */
  const products = [["", "Nothing"], ...now.products.map((/** @type {string} */ name) => [name, name])];
  /** @type {[string, string][]} */
  const onLines = now.products.length ? now.now_running : [];
  const setUps = onLines.map(([line, product]) => ({ line, element: select(products, product) }));
  const nowRunning = () => Object.fromEntries(setUps.map(({ line, element }) => [line, element.value]));
  const texts = () =>
    Object.fromEntries(shown.map(({ name, read }) => [name, [read().trim()].filter(Boolean)]));
  open(
    "Start and shifts",
    [
      ...shown.map(({ label, element, help }) => field(label, element, help)),
      ...setUps.map(({ line, element }) => field(`${line} is set up for`, element)),
    ],
    {
      words: "Save",
      change: () => ({ edit: "settings", settings: texts(), now_running: nowRunning() }),
    },
  );
}

export function chooseDownload() {
  const links = Object.entries(board.downloads).map(([name, title]) =>
    make("li", {}, make("a", { href: address(`downloads/${name}`), download: "" }, title)),
  );
  open("Download", [
    make("ul", {}, ...links),
    make("p", { className: "quiet" }, "Your own file is never changed."),
  ]);
}

/** @param {string} route */
function print(route) {
  const page = window.open(address(route));
  page?.addEventListener("load", () => page.print());
}

export function chooseSheets() {
  if (!board.week) return print("downloads/plan.html?inline=true");
  const route = "downloads/sheets.html?inline=true";
  if (board.week.lines.length === 1) return print(route);
  /** @type {(words: string, more: string) => HTMLElement} */
  const item = (words, more) =>
    make(
      "li",
      {},
      button(words, () => print(route + more), { className: "link" }),
    );
  const lines = board.week.lines.map(({ name }, line) => item(name, `&line=${line}`));
  open("Print a line's sheet", [make("ul", {}, item("Every line, on a page each", ""), ...lines)]);
}
