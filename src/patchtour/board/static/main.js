// Which page is shown, the buttons at the top, and opening files.

import { chooseDownload, chooseSheets } from "./dialogs.js";
import { byId, notify } from "./dom.js";
import { limit, showPlan } from "./plan.js";
import { showReading } from "./reading.js";
import { address, board, step, watch } from "./server.js";

const MOST_BYTES = 30_000_000;
const chooser = byId("files", HTMLInputElement);
let wantsTheReading = false;

function show() {
  const hasPlan = Boolean(board.summary || board.search);
  wantsTheReading &&= hasPlan;
  const page = !board.is_open ? "welcome" : hasPlan && !wantsTheReading ? "plan" : "reading";
  for (const each of ["welcome", "reading", "plan"]) byId(each).hidden = each !== page;
  for (const each of ["reading", "plan"]) byId(`to-${each}`).ariaCurrent = String(each === page);
  byId("stages").hidden = !board.is_open;
  byId("file-actions").hidden = !board.is_open;
  const summary = board.search?.summary ?? board.summary;
  byId("subject").textContent = summary ? `${summary.name}: ${summary.subject}` : "";
  Object.assign(byId("undo"), { disabled: !board.undo || board.search, title: `Undo: ${board.undo ?? ""}` });
  Object.assign(byId("redo"), { disabled: !board.redo || board.search, title: `Redo: ${board.redo ?? ""}` });
  byId("open").disabled = Boolean(board.search);
  for (const each of ["print", "download"]) byId(each).disabled = !board.summary || Boolean(board.search);
  if (page === "reading") showReading();
  if (page === "plan") showPlan();
}

async function goToThePlan() {
  wantsTheReading = false;
  // The step takes its turn after any correction that is still on its way.
  await step("search", () => (board.summary || board.search ? null : limit()));
  show();
  if (!byId("plan").hidden) byId("search").focus();
}

/** @param {File} file */
function inBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () =>
      resolve({ name: file.name, content: String(reader.result).split("base64,")[1] ?? "" });
    reader.onerror = reject;
    reader.readAsDataURL(file);
  });
}

/** @param {File[]} chosen */
async function openFiles(chosen) {
  if (!chosen.length) return;
  if (chosen.reduce((sum, file) => sum + file.size, 0) > MOST_BYTES) {
    return notify(`The files hold more than ${MOST_BYTES / 1e6} MB, which is the board's limit.`);
  }
  const files = await Promise.all(chosen.map(inBase64)).catch(() => null);
  if (files) await step("files", { files });
  else notify("That could not be read. Choose files, and not a folder.");
  chooser.value = "";
}

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.toggle("is-dropping", event.dataTransfer?.types.includes("Files"));
});
addEventListener("dragleave", () => document.body.classList.remove("is-dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("is-dropping");
  openFiles([...(event.dataTransfer?.files ?? [])]);
});
addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isTyping = event.target instanceof HTMLInputElement || document.querySelector("dialog[open]");
  if (!(event.ctrlKey || event.metaKey) || isTyping || !["z", "y"].includes(key)) return;
  event.preventDefault();
  byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
});

chooser.onchange = () => openFiles([...(chooser.files ?? [])]);
byId("choose").onclick = () => chooser.click();
byId("open").onclick = () => chooser.click();
byId("example").onclick = () => step("example");
byId("template").onclick = () => location.assign(address("downloads/template.xlsx"));
byId("undo").onclick = () => step("undo");
byId("redo").onclick = () => step("redo");
byId("print").onclick = chooseSheets;
byId("download").onclick = chooseDownload;
byId("confirm").onclick = goToThePlan;
byId("to-plan").onclick = goToThePlan;
byId("to-reading").onclick = () => {
  wantsTheReading = true;
  show();
};
byId("close-notice").onclick = () => notify("");
watch(show);
