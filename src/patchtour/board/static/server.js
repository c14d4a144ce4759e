// Talking to the server. `board` is its latest word, and `watch` tells of each change.

import { notify } from "./dom.js";

const secret = new URLSearchParams(location.search).get("secret") ?? "";
const WHILE_SEARCHING = 150;
const WHILE_IDLE = 1500;
const LONG_WAIT = 300;
const GONE = "The board is not running. Start it again, and this page will go on where you were.";

/** @type {Board} */
export let board;
/** @type {() => void} */
let onChange;
/** Requests take turns, so that each step is made on the board that the one before has left. */
let queue = Promise.resolve();
let timer = 0;
let isGone = false;

/**
 * @param {string} route
 * @param {object} [body] With one, the request is a POST.
 */
export async function ask(route, body) {
  const headers = { Authorization: `Bearer ${secret}`, "Content-Type": "application/json" };
  const more = body ? { method: "POST", body: JSON.stringify(body) } : {};
  const response = await fetch(`/api/${route}`, { headers, ...more }).catch(() => null);
  if (!response) return { refusal: GONE };
  return response.json().catch(() => ({ refusal: "The board has failed at that. Your work is kept." }));
}

/** @param {string} route One that the browser itself will fetch, and so cannot send a header with. */
export function address(route) {
  return `/api/${route}${route.includes("?") ? "&" : "?"}secret=${encodeURIComponent(secret)}`;
}

/** @param {() => void} listener */
export function watch(listener) {
  onChange = listener;
  poll();
}

function poll() {
  queue = queue.then(refresh).catch(reportError);
}

/** @param {Board} latest */
function take(latest) {
  board = latest;
  clearTimeout(timer);
  timer = setTimeout(poll, board.search ? WHILE_SEARCHING : WHILE_IDLE);
  onChange();
}

async function refresh() {
  const answer = await ask(board ? `board?since=${board.version}` : "board");
  clearTimeout(timer);
  timer = setTimeout(poll, WHILE_IDLE);
  if (answer.refusal || isGone) notify(answer.refusal ?? "");
  if (answer.refusal) {
    isGone = true;
    return;
  }
  const isNew = answer.version !== board?.version;
  if (isNew && board && !board.search && !isGone) notify("The plan has been changed in another window.");
  isGone = false;
  if (answer.notice) notify(answer.notice);
  if (isNew) take(answer);
  else if (answer.search) take({ ...board, search: answer.search });
}

/**
 * Makes a step, and returns why it was refused, or else an empty text.
 * @param {string} route
 * @param {object | (() => object | null)} body A function is called when the step's turn has come.
 * @param {number} [seen] The version that the user saw when they began, if that was a while ago.
 * @returns {Promise<string>}
 */
export function attempt(route, body = {}, seen) {
  const turn = queue.then(async () => {
    const fields = typeof body === "function" ? body() : body;
    if (!fields) return "";
    const waiting = setTimeout(() => document.body.classList.add("is-waiting"), LONG_WAIT);
    const answer = await ask(route, { ...fields, version: seen ?? board.version });
    clearTimeout(waiting);
    document.body.classList.remove("is-waiting");
    if (answer.version === undefined) await refresh();
    else take(answer);
    return answer.refusal ?? "";
  });
  queue = turn.then(() => {}, reportError);
  return turn;
}

/**
 * The same, but it shows any refusal.
 * @param {string} route
 * @param {object | (() => object | null)} body
 * @param {number} [seen]
 */
export async function step(route, body = {}, seen) {
  notify(await attempt(route, body, seen));
}
