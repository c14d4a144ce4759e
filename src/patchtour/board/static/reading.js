// The page that shows how the files were read, and takes corrections.

import { momentControl } from "./dialogs.js";
import { box, button, byId, field, fill, make, row, select, table } from "./dom.js";
import { ask, board, step } from "./server.js";

const LEFT_OUT = "not taken into account";
const IN_FRONT = ["start", "shifts"];
let shownVersion = -1;
let hasAllOptionsOpen = false;

export async function showReading() {
  if (shownVersion === board.version) return;
  const version = board.version;
  shownVersion = version;
  /** @type {Reading | null} */
  const reading = await ask("reading");
  if (!reading?.sheets || version !== shownVersion) return;
  fill(
    byId("sheets"),
    make("h1", {}, reading.refusal ? "This cannot be planned yet" : "This is how your file was read"),
    reading.subject && make("p", {}, `${reading.subject}.`),
    reading.refusal && box("broken", "", ...withLinks(reading.refusal, reading.options)),
    reading.excerpt && cells(reading.excerpt),
    reading.refusal &&
      reading.sheets.length > 0 &&
      make("p", {}, "Correct the file and open it again, or say below what its columns are."),
    reading.ignored.length > 0 && box("", "Not taken into account", `${reading.ignored.join("; ")}.`),
    ...reading.warnings.map((warning) => box("", "Warning", ...withLinks(warning, reading.options))),
    reading.files.length > 1 && fileRoles(reading),
    ...reading.sheets.map((sheet, at) => sheetSection(sheet, at, Boolean(reading.refusal))),
    reading.notices.length > 0 && make("section", {}, make("h2", {}, "Notes")),
    ...reading.notices.map((notice) =>
      make("p", { className: "quiet" }, ...withLinks(notice, reading.options)),
    ),
  );
  showSide(reading);
}

/**
 * A message may name an option of the command. Here that leads to the option's field.
 * @param {string} message
 * @param {ReadingOption[]} options
 */
function withLinks(message, options) {
  return message.split(/(--[a-z-]+)/).map((part) => {
    const option = options.find(({ flag }) => flag === part);
    if (!option) return part;
    const goThere = () => {
      const control = byId(`option-${option.name}`);
      control.closest("details")?.setAttribute("open", "");
      (control.querySelector("input") ?? control).focus();
    };
    return button(`the option ${option.label}`, goThere, { className: "link" });
  });
}

/** @param {Excerpt} excerpt */
function cells({ letters, numbers, rows, row: namedRow, column }) {
  const shown = rows.map((texts, at) => {
    const own = texts.map((text, place) => {
      const isNamed = (namedRow ?? at) === at && (column ?? place) === place;
      return make("td", { className: isNamed ? "is-named" : "" }, text);
    });
    return make("tr", {}, make("th", {}, numbers[at]), ...own);
  });
  return table(["", ...letters], shown, "cells");
}

/** @param {Reading} reading */
function fileRoles({ files, roles }) {
  const choices = files.map(({ name, role }, at) =>
    Object.assign(select(Object.entries(roles), role), { id: `role-${at}`, ariaLabel: `${name} holds` }),
  );
  for (const choice of choices)
    choice.onchange = () => step("roles", { roles: choices.map((each) => each.value) });
  return make(
    "section",
    {},
    table(
      ["File", "Holds"],
      files.map(({ name }, at) => row(name, choices[at])),
      "columns",
    ),
  );
}

/**
 * @param {"column" | "sheet"} kind
 * @param {string} name
 * @param {string[]} choices
 * @param {string} choice
 * @param {string} id
 */
function correction(kind, name, choices, choice, id) {
  const element = select(
    [...new Set(["", ...choices, choice])].map((each) => [each, each || "No change"]),
    choice,
  );
  const onchange = () => step("correction", { kind, name, choice: element.value });
  return Object.assign(element, { id, onchange, ariaLabel: `Read the ${kind} ${name} as` });
}

/**
 * @param {SheetReading} sheet
 * @param {number} at
 * @param {boolean} isRefused
 */
function sheetSection(sheet, at, isRefused) {
  const role = sheet.role ? `the ${sheet.role}` : sheet.use;
  const header = make(
    "header",
    { className: "row" },
    make("h2", {}, sheet.sheet === null ? sheet.file : `Sheet “${sheet.sheet}”`),
    !isRefused &&
      make(
        "span",
        { className: sheet.use === LEFT_OUT ? "worse" : "quiet" },
        [role, sheet.summary].filter(Boolean).join(": "),
      ),
  );
  if (sheet.sheet !== null) {
    const choice = correction("sheet", sheet.sheet, sheet.choices, sheet.choice, `sheet-${at}`);
    header.append(make("span", { className: "end bar" }, choice));
  }
  const rows = sheet.columns.map((column) => {
    const readAs = column.role ? `${column.role}${column.unit ? ` (${column.unit})` : ""}` : column.use;
    const element = row(
      make(
        "span",
        {},
        make("span", { className: "quiet" }, `${column.column} `),
        make("b", {}, column.heading),
      ),
      !isRefused && make("span", { title: column.evidence ? `Because of: ${column.evidence}` : "" }, readAs),
      make(
        "span",
        {},
        ...column.values.slice(0, 3).map((value) => make("span", { className: "value" }, value)),
      ),
      column.heading &&
        correction(
          "column",
          column.heading,
          sheet.column_choices,
          column.choice,
          `column-${at}-${column.column}`,
        ),
    );
    element.className = column.use === LEFT_OUT ? "is-left-out" : "";
    return element;
  });
  return make(
    "section",
    {},
    header,
    rows.length > 0 &&
      table(["Column", isRefused ? "" : "Read as", "First values", "Correct it"], rows, "columns"),
    sheet.dropped.length > 0 && box("", "", `Left out: ${sheet.dropped.join("; ")}.`),
  );
}

/**
 * @param {ReadingOption} option
 * @param {string} [help]
 */
function optionField(option, help = option.help) {
  const { name, label, choices, values, in_the_file, is_repeatable } = option;
  const id = `option-${name}`;
  /** @param {string} text */
  const save = (text) => {
    const texts = (is_repeatable ? text.split(";") : [text]).map((each) => each.trim()).filter(Boolean);
    step("options", { options: { [name]: texts } });
  };
  if (name === "start") {
    const { element, read } = momentControl(label, values[0] ?? in_the_file[0] ?? "");
    const before = read();
    // A date changes with each key that is typed, so it is saved only as the focus leaves.
    element.addEventListener("focusout", (event) => {
      if (!element.contains(/** @type {Node} */ (event.relatedTarget)) && read() !== before) save(read());
    });
    element.onkeydown = (event) => (event.key === "Enter" && read() !== before ? save(read()) : undefined);
    return field("The plan starts", Object.assign(element, { id }), help);
  }
  const control = choices.length
    ? select(
        ["", ...choices].map((each) => [each, each || in_the_file[0] || ""]),
        values[0] ?? "",
      )
    : make("input", { value: values.join("; "), placeholder: in_the_file.join("; ") });
  return field(label, Object.assign(control, { id, onchange: () => save(control.value) }), help);
}

/** @param {Reading} reading */
function showSide(reading) {
  const front = reading.is_week ? reading.options.filter(({ name }) => IN_FRONT.includes(name)) : [];
  const others = reading.options.filter((option) => !front.includes(option));
  const given = others.filter(({ values }) => values.length);
  const rest = others.filter(({ values }) => !values.length);
  const all = make("details", { open: hasAllOptionsOpen }, make("summary", {}, "All options"));
  all.ontoggle = () => {
    hasAllOptionsOpen = all.open;
  };
  for (const [at, option] of rest.entries()) {
    if (option.group !== rest[at - 1]?.group) all.append(make("h2", {}, option.group));
    all.append(optionField(option));
  }
  /** @type {Record<string, string>} */
  const helps = {
    start: reading.is_start_suggested ? "The file does not say, so this is a guess. Check it." : "",
    shifts: "As in Mon-Fri 06:00-22:00; Sat 06:00-14:00.",
  };
  const hasStart = front.some(
    ({ name, values, in_the_file }) => name === "start" && values.length + in_the_file.length,
  );
  const isAlwaysOpen = hasStart && !reading.refusal && !reading.hours.length;
  const forget = () => step("options", { options: Object.fromEntries(given.map(({ name }) => [name, []])) });
  const edited = "A correction here starts again from the file, without your edits. Undo can take you back.";
  Object.assign(byId("confirm"), {
    disabled: Boolean(reading.refusal),
    textContent: board.summary ? "Back to the plan" : "Plan",
  });
  fill(
    byId("reading-options"),
    board.week && box("", "", edited),
    ...front.map((option) => optionField(option, helps[option.name])),
    isAlwaysOpen && box("", "", "No shifts are set, so the lines run day and night."),
    ...reading.hours.slice(0, 8).map((hours) => make("p", { className: "quiet" }, `Open: ${hours}.`)),
    given.length > 0 &&
      make("h2", {}, "Your corrections ", button("Forget them", forget, { className: "link" })),
    reading.is_remembered &&
      box("by-hand", "", "Your corrections were remembered from a file with the same headings."),
    ...given.map((option) => optionField(option)),
    all,
  );
}
