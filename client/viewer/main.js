// Ties the page to the player and the stage. Text reaches the page only through textContent.
import { drawCloseUp, marksOf } from "./crossing.js";
import { followGestures } from "./gestures.js";
import { decodePicture, encodePng, fetchPicture, fetchSample } from "./picture.js";
import { Player } from "./player.js";
import { CallError, Service, UNAUTHENTICATED, UNAVAILABLE } from "./service.js";
import { Stage } from "./stage.js";

/** @import { Frame } from "./frame.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Crossing, Mode } from "./turns.js" */

const HEARTBEAT_MS = 2000;
const PAN_PIXELS = 48;
const MODE_NOTES = {
  filled: "Each cell takes the nearest pixel. There are no gaps.",
  layers: "Each pixel goes to the nearest cell. Where two meet, the second is hidden.",
  shear: "Three shears give each pixel a cell of its own. Nothing is lost.",
};

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function find(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`The page has no #${id}.`);
}

/** @param {string} id */
const element = (id) => find(id, HTMLElement);

/**
 * @param {string} id
 * @param {string} text
 */
function say(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

const angleBox = find("angle", HTMLInputElement);
const slider = find("slider", HTMLInputElement);
const fileBox = find("file", HTMLInputElement);
const tokenDialog = find("token-dialog", HTMLDialogElement);

const service = new Service();
const player = new Player(service, { show, fail, changed });
const stage = new Stage(
  element("stage"),
  find("frame", HTMLCanvasElement),
  find("overlay", HTMLCanvasElement),
  showZoom,
);

/** Where drags and arrow keys count from. It runs ahead of the frames. */
let degrees = 0;
let typing = false;
/** @type {{time: number, bytes: number}[]} The frames of the last second, and the one before. */
let recent = [{ time: 0, bytes: 0 }];

/**
 * @param {Frame} frame
 * @param {Crossing} [crossing]
 */
function show(frame, crossing) {
  const marks = crossing ? marksOf(crossing) : [];
  stage.show(frame, marks);
  const { name, width, height } = frame.picture;
  say("name", name);
  say("size", `${width} × ${height}`);
  say("error", "");
  if (!typing) angleBox.value = frame.angle;
  const rounded = Number(frame.degrees.toFixed(9));
  say("degrees", `${Number(frame.angle) === rounded ? "" : "≈ "}${rounded}°`);
  if (!player.behind) {
    degrees = frame.degrees;
    slider.valueAsNumber = degrees;
  }
  const cells = marks.length === 1 ? "1 cell" : `${marks.length.toLocaleString("en")} cells`;
  say("moved", crossing ? `${cells} moved.` : "");
  element("close-ups").hidden = !crossing;
  if (crossing) {
    drawCloseUp(find("before", HTMLCanvasElement), crossing, crossing.before, marks[0]);
    drawCloseUp(find("after", HTMLCanvasElement), crossing, crossing.frame.sources, marks[0]);
  }
  showRates();
  if (crossing) say("fps", "–"); // It would only be the rate of the presses.
}

function showRates() {
  const time = performance.now();
  recent.push({ time, bytes: service.bytes });
  recent = recent.slice(Math.max(recent.findIndex((past) => past.time > time - 1000) - 1, 0));
  const frames = recent.length - 1;
  const bytes = Math.round((service.bytes - recent[0].bytes) / frames);
  // The wait before a run of frames is no part of its rate.
  const rate = frames > 1 ? (frames - 1) / (time - recent[1].time) : 1 / (time - recent[0].time);
  say("fps", frames > 1 || player.playing ? (1000 * rate).toFixed(rate < 0.01 ? 1 : 0) : "–");
  say("bytes", bytes.toLocaleString("en"));
}

function showZoom() {
  say("zoom", `${Math.round(stage.scale * 100)}%`);
  say("zoom-toggle", stage.fitted ? "Pixels" : "Fit");
  say("hint", stage.fitted ? "Drag to turn. Drop a picture here." : "Drag to move.");
}

function changed() {
  say("play", player.playing ? "Pause" : "Play a turn");
  element("stage").ariaBusy = `${player.busy}`;
}

/** @param {unknown} error */
function fail(error) {
  const code = error instanceof CallError ? error.code : 0;
  if (code === UNAVAILABLE) {
    element("gone").hidden = false;
  } else if (code === UNAUTHENTICATED) {
    say("error", "This server needs a token. Any control asks for it again.");
    say("token-error", service.token ? "The server refused that token." : "");
    if (!tokenDialog.open) tokenDialog.showModal();
  } else {
    // The server starts with the name of the request's field, which the user never saw.
    const text = error instanceof Error ? error.message : `${error}`;
    say("error", text.replace(/^from_angle: /, ""));
  }
}

async function watchServer() {
  if (!document.hidden) {
    const there = await service.isThere();
    if (there && !element("gone").hidden) player.redraw();
    element("gone").hidden = there;
  }
  setTimeout(watchServer, HEARTBEAT_MS);
}

/** @param {number} to */
function turnTo(to) {
  degrees = ((to % 360) + 360) % 360;
  typing = false;
  player.turnTo(`${Number(degrees.toFixed(1))}`);
}

function turnToTyped() {
  typing = false;
  player.turnTo(angleBox.value.trim() || "0");
}

/** @param {Promise<Picture>} loading */
async function open(loading) {
  try {
    player.open(await loading);
  } catch (error) {
    // With no picture, the controls would do nothing. The next frame clears the error, so rest.
    if (!player.frame) await fetchSample().then((sample) => player.open(sample), fail);
    await player.rest();
    fail(error);
  }
}

/** @param {File | undefined} file */
function openFile(file) {
  if (file) open(decodePicture(file, file.name));
}

function openFromServer() {
  const key = location.hash.slice(1);
  open(key ? fetchPicture(key) : fetchSample());
}

async function save() {
  await player.rest();
  const { frame, frameMode } = player;
  if (!frame) return;
  const png = await encodePng(frame.paint(new ImageData(frame.width, frame.height)));
  const link = document.createElement("a");
  const angle = frame.angle.replace(/[:/]/g, "_").slice(0, 60);
  link.download = `${frame.picture.name.replace(/\.\w+$/, "")}-${frameMode}-${angle}.png`;
  link.href = URL.createObjectURL(png);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** What each button does, by its id. Its aria-keyshortcuts attribute names its key. */
const ACTIONS = {
  open: () => fileBox.click(),
  save: () => save().catch(fail),
  play: () => player.setPlaying(!player.playing),
  back: () => player.step(-1),
  forward: () => player.step(1),
  "zoom-out": () => stage.zoom(1 / 2),
  "zoom-in": () => stage.zoom(2),
  "zoom-toggle": () => (stage.fitted ? stage.zoomToPixels() : stage.fit()),
  "token-cancel": () => tokenDialog.close(),
};
for (const [id, action] of Object.entries(ACTIONS)) element(id).addEventListener("click", action);

document.addEventListener("keydown", (event) => {
  if (event.target === angleBox || tokenDialog.open) return;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const key = { "+": "plus", "=": "plus" }[event.key] ?? event.key.toLowerCase();
  const button = [...document.querySelectorAll("button")].find(
    (candidate) => candidate.getAttribute("aria-keyshortcuts")?.toLowerCase() === key,
  );
  if (!button) return;
  event.preventDefault();
  button.click();
});

element("stage").addEventListener("keydown", (event) => {
  const x = { ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0;
  const y = { ArrowUp: -1, ArrowDown: 1 }[event.key] ?? 0;
  if ((x === 0 && y === 0) || event.altKey) return;
  event.preventDefault();
  if (stage.fitted) turnTo(degrees + (x - y) * (event.shiftKey ? 0.1 : 1));
  else stage.pan({ x: -x * PAN_PIXELS, y: -y * PAN_PIXELS });
});
followGestures(element("stage"), stage, (by) => turnTo(degrees + by));

slider.addEventListener("input", () => turnTo(slider.valueAsNumber));
angleBox.addEventListener("input", () => {
  typing = true;
});
// There is no "change" event for text that ends as it began.
angleBox.addEventListener("keydown", ({ key }) => key === "Enter" && turnToTyped());
angleBox.addEventListener("blur", () => typing && turnToTyped());
element("modes").addEventListener("change", ({ target }) => {
  const mode = /** @type {Mode} */ (/** @type {HTMLInputElement} */ (target).value);
  say("mode-note", MODE_NOTES[mode]);
  player.setMode(mode);
});

fileBox.addEventListener("change", () => {
  openFile(fileBox.files?.[0]);
  fileBox.value = "";
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  openFile(event.dataTransfer?.files[0]);
});
document.addEventListener("paste", (event) => openFile(event.clipboardData?.files[0]));

element("token-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const box = find("token", HTMLInputElement);
  service.token = box.value.trim();
  box.value = "";
  tokenDialog.close();
  player.redraw();
});

say("mode-note", MODE_NOTES[player.mode]);
setTimeout(watchServer, HEARTBEAT_MS);
window.addEventListener("hashchange", openFromServer);
openFromServer();
