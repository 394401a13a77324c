// Joins the socket, the gestures, the keys, the scene and the panel.

import { camera } from "./camera.js";
import { Gestures } from "./gestures.js";
import { Keys } from "./keys.js";
import { applyColours, element, showPanel } from "./panel.js";
import { drawScene } from "./scene.js";

const POLL_MS = 50, RETRY_MS = 1000, SILENCE_MS = 5000;
const ZOOM_STEP = 1.5;
const REACHES_IN_VIEW = 15; // to each side of the robot, where there is no map to fit

const canvas = element("scene");
let socket, watchdog, layers = {}, connected = false, sentGoal = null, drawPending = false;

const liveStatus = () => (connected && layers.status) || null;
const gestures = new Gestures(canvas, {
  onGoal: sendGoal,
  onClick: () => element("how").classList.add("needed"),
  onChange: redraw,
});
const keys = new Keys({ canDrive: liveStatus, onRelease: sendKeys });

function connect() {
  socket = new WebSocket(new URL("socket", location.href.split("#")[0].replace(/^http/, "ws")));
  socket.onopen = () => {
    layers = {};
    askForChanges();
  };
  socket.onmessage = (event) => receive(JSON.parse(event.data)).finally(() => setTimeout(askForChanges, POLL_MS));
  socket.onclose = () => {
    setConnected(false);
    setTimeout(connect, RETRY_MS);
  };
}

function send(message) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

// A link that has died, as Wi-Fi does, stays open and merely stops answering.
function askForChanges() {
  clearTimeout(watchdog);
  watchdog = setTimeout(() => setConnected(false), SILENCE_MS);
  if (keys.held) sendKeys();
  send({ type: "next" });
}

// Held keys go out once for each answer, so a link that stalls stores up no driving for later.
function sendKeys() {
  send({ type: "keys", arrows: keys.arrows });
}

async function receive(changes) {
  clearTimeout(watchdog);
  if (changes.setup) applyColours(changes.setup.colours);
  const grid = changes.world?.grid;
  if (grid) {
    grid.image = Object.assign(new Image(), { src: `data:image/png;base64,${grid.png}` });
    await grid.image.decode();
  }
  Object.assign(layers, changes);
  if (!connected || Object.keys(changes).length) setConnected(true);
}

function setConnected(now) {
  connected = now;
  if (!liveStatus()) keys.release();
  showPanel(connected, liveStatus(), layers.notice);
  redraw();
}

function sendGoal(pose) {
  if (!liveStatus()) return;
  element("how").classList.remove("needed");
  sentGoal = { pose, count: layers.status.goal_count + 1 };
  send({ type: "goal", pose });
}

function stop() {
  gestures.abandon();
  send({ type: "stop" });
  keys.release();
  redraw();
}

// The goal being aimed; else ours, while it is the latest; else the end of someone else's route.
function goalToDraw() {
  const { status, route } = layers;
  if (gestures.goal) return { pose: gestures.goal, colour: "goal" };
  if (sentGoal && status?.goal_count === sentGoal.count && status.state !== "canceled") {
    return { pose: sentGoal.pose, colour: ["refused", "stuck"].includes(status.state) ? "alarm" : "goal" };
  }
  return route?.length ? { pose: route.at(-1), colour: "goal" } : null;
}

function aimCamera() {
  const pose = layers.status?.pose, extent = layers.world?.extent, half = REACHES_IN_VIEW * layers.setup.reach;
  if (camera.mode === "fit" && extent) camera.fit(extent);
  else if (camera.mode === "fit" && pose) camera.fit([pose[0] - half, pose[1] - half, pose[0] + half, pose[1] + half]);
  else if (camera.mode === "follow" && pose) [camera.x, camera.y] = pose;
  element("follow").ariaPressed = camera.mode === "follow";
}

function redraw() {
  if (drawPending) return;
  drawPending = true;
  requestAnimationFrame(() => {
    drawPending = false;
    if (!layers.setup) return;
    Object.assign(camera, { width: canvas.clientWidth, height: canvas.clientHeight });
    if (!gestures.busy) aimCamera();
    drawScene(canvas, layers, goalToDraw());
  });
}

const buttons = {
  stop,
  "zoom-in": () => camera.zoom(ZOOM_STEP),
  "zoom-out": () => camera.zoom(1 / ZOOM_STEP),
  fit: () => (camera.mode = "fit"),
  follow: () => (camera.mode = camera.mode === "follow" ? "free" : "follow"),
};
for (const [id, act] of Object.entries(buttons)) {
  element(id).addEventListener("click", () => {
    act();
    redraw();
  });
}
addEventListener("keydown", (event) => event.key === "Escape" && stop());
new ResizeObserver(redraw).observe(canvas);
connect();
