// Making and finding elements. Text only ever goes in as text, so a user's words cannot become markup.

/** @typedef {Node | string | number | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Child[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  fill(element, ...children);
  return element;
}

/**
 * Replaces an element's children. If one of them has the focus and an id, its successor gets the focus.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) ? document.activeElement?.id : "";
  const kept = children.filter((child) => child || child === 0);
  element.replaceChildren(...kept.map((child) => (child instanceof Node ? child : String(child))));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/**
 * @template {HTMLElement} [Kind=HTMLButtonElement]
 * @param {string} id
 * @param {new () => Kind} [_kind]
 */
export function byId(id, _kind) {
  return /** @type {Kind} */ (document.getElementById(id));
}

/**
 * @param {string} text
 * @param {() => unknown} onclick
 * @param {{id?: string, className?: string, title?: string, disabled?: boolean}} more
 */
export function button(text, onclick, more = {}) {
  return make("button", { type: "button", onclick, ...more }, text);
}

/**
 * @param {[string, string][]} choices Each is a value, and the words for it.
 * @param {string} value
 */
export function select(choices, value) {
  const element = make("select", {}, ...choices.map(([own, words]) => make("option", { value: own }, words)));
  element.value = value;
  return element;
}

/**
 * @param {string[]} headings
 * @param {HTMLElement[]} rows
 */
export function table(headings, rows, className = "") {
  const header = make("tr", {}, ...headings.map((heading) => make("th", {}, heading)));
  return make("table", { className }, make("thead", {}, header), make("tbody", {}, ...rows));
}

/** @param {Child[]} cells */
export function row(...cells) {
  return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control, help = "") {
  control.ariaLabel = label;
  return make("label", { className: "field" }, label, control, help && make("small", {}, help));
}

/**
 * @param {string} kind
 * @param {string} title
 * @param {Child[]} words
 */
export function box(kind, title, ...words) {
  return make("p", { className: `box ${kind}` }, title && make("b", {}, title), ...words);
}

/** @param {string} words An empty text takes the notice away. */
export function notify(words) {
  const notice = byId("notice");
  notice.hidden = !words;
  notice.children[0].textContent = words;
}

/** @param {string} words They are only for a screen reader. */
export function speak(words) {
  byId("spoken").textContent = words;
}

/** Elements that are kept from one drawing to the next. The browser then lays out only what has changed. */
export class Pieces {
  /** @type {Map<string, HTMLElement>} */
  #earlier = new Map();
  /** @type {Map<string, HTMLElement>} */
  #used = new Map();

  /**
   * @param {unknown[]} facts All that the element depends on.
   * @param {() => HTMLElement} build
   */
  get(facts, build) {
    let key = facts.join("\n");
    while (this.#used.has(key)) key += "\n";
    const element = this.#earlier.get(key) ?? build();
    this.#used.set(key, element);
    return element;
  }

  forgetTheUnused() {
    this.#earlier = this.#used;
    this.#used = new Map();
  }
}

/**
 * Gives an element these children, and leaves alone those that it has already.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 */
export function arrange(parent, children) {
  /** @type {Set<Element>} */
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
  return parent;
}
