// Draws the layers. A canvas computes in single precision, so every place becomes pixels before it gets there.

import { camera } from "./camera.js";

const TURN = 2 * Math.PI;
const SCALE_BAR_PIXELS = 110;

export function drawScene(canvas, layers, goal) {
  const pen = canvas.getContext("2d"), ratio = window.devicePixelRatio;
  const [width, height] = [camera.width, camera.height].map((side) => Math.round(side * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.lineJoin = "round";

  const { setup, world, status, zones, movers, tracks, route = [], horizon = [], balls = [], scan = [] } = layers;
  const { colours } = setup;
  pen.fillStyle = world?.extent ? colours.unknown : colours.floor;
  pen.fillRect(0, 0, camera.width, camera.height);
  if (world) drawWorld(pen, world, colours);
  if (zones) drawZones(pen, zones, colours);
  if (movers) drawMovers(pen, movers, colours.mover);
  for (const [x, y, radius] of balls) {
    paint(pen, discs([[x, y]], radius * camera.scale), { fill: `${colours.ball}12`, stroke: `${colours.ball}90` });
  }
  paint(pen, line(route), { stroke: colours.route, width: 1.5, dash: [6, 4] });
  paint(pen, discs(scan, 1.6), { fill: colours.scan });
  if (tracks) drawTracks(pen, tracks, colours.track);
  if (goal) drawBody(pen, setup, goal.pose, colours[goal.colour], "28");
  if (status?.pose) drawBody(pen, setup, status.pose, colours.robot, "70");
  paint(pen, line(horizon), { stroke: colours.horizon, width: 3 });
  drawScaleBar(pen, colours);
}

function drawWorld(pen, { extent, polygons, circles, grid }, colours) {
  if (grid) return drawGrid(pen, grid);
  if (extent) {
    const [xmin, ymin, xmax, ymax] = extent;
    const floor = outline([[xmin, ymin], [xmax, ymin], [xmax, ymax], [xmin, ymax]]);
    paint(pen, floor, { fill: colours.floor, stroke: colours.wall, width: 2 });
  }
  const wall = { fill: colours.wall, stroke: colours.wall, width: 0.5 };
  for (const corners of polygons) paint(pen, outline(corners), wall);
  for (const [x, y, radius] of circles) paint(pen, discs([[x, y]], radius * camera.scale), wall);
}

function drawGrid(pen, { image, pixel, origin }) {
  const size = pixel * camera.scale;
  pen.save();
  pen.translate(...camera.toPixels(origin));
  pen.rotate(-origin[2]);
  pen.scale(size, -size);
  pen.imageSmoothingEnabled = size < 1;
  pen.imageSmoothingQuality = "high";
  pen.drawImage(image, 0, 0);
  pen.restore();
}

// Holes run the other way round, so one path of all rings leaves them open.
function drawZones(pen, { rings, labels }, colours) {
  for (const [kind, closed] of Object.entries(rings)) {
    const path = new Path2D();
    for (const corners of closed) path.addPath(outline(corners));
    paint(pen, path, { fill: `${colours[kind]}30`, stroke: colours[kind], width: 1.5 });
  }
  pen.save();
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  for (const { place, text, kind } of labels) {
    pen.fillStyle = colours[kind];
    pen.fillText(text, ...camera.toPixels(place));
  }
  pen.restore();
}

// Where a simulator's movers truly are.
function drawMovers(pen, movers, fill) {
  for (const [x, y, radius] of movers.discs) paint(pen, discs([[x, y]], radius * camera.scale), { fill });
  for (const corners of movers.polygons) paint(pen, outline(corners), { fill });
}

// What the robot makes of them.
function drawTracks(pen, tracks, stroke) {
  for (const [x, y, radius] of tracks.discs) paint(pen, discs([[x, y]], radius * camera.scale), { stroke, width: 2 });
  for (const ends of tracks.forecasts) paint(pen, line(ends), { stroke, width: 2, dash: [5, 4] });
}

// The true outline, and an arrow from the reference point that stays readable at any zoom.
function drawBody(pen, { outline: corners, reach }, [x, y, yaw], colour, opacity) {
  const cos = Math.cos(yaw), sin = Math.sin(yaw);
  const placed = (points) => points.map(([u, v]) => [x + cos * u - sin * v, y + sin * u + cos * v]);
  paint(pen, outline(placed(corners)), { fill: colour + opacity, stroke: colour, width: 1.5 });
  const size = Math.min(10, Math.max(6, 0.3 * reach * camera.scale)) / camera.scale;
  const arrow = [[size, 0], [-0.6 * size, 0.6 * size], [-0.2 * size, 0], [-0.6 * size, -0.6 * size]];
  paint(pen, outline(placed(arrow)), { fill: colour });
}

function drawScaleBar(pen, colours) {
  const most = SCALE_BAR_PIXELS / camera.scale, decade = 10 ** Math.floor(Math.log10(most));
  const metres = decade * [5, 2, 1].find((step) => step * decade <= most || step === 1);
  pen.fillStyle = colours.wall;
  pen.font = "12px system-ui, sans-serif";
  pen.fillRect(14, camera.height - 14, metres * camera.scale, 2);
  pen.fillText(`${Number(metres.toPrecision(1))} m`, 14, camera.height - 19);
}

function line(points) {
  const path = new Path2D();
  for (const point of points) path.lineTo(...camera.toPixels(point));
  return path;
}

function outline(corners) {
  const path = line(corners);
  path.closePath();
  return path;
}

function discs(centres, radius) {
  const path = new Path2D();
  for (const [left, top] of centres.map((centre) => camera.toPixels(centre))) {
    path.moveTo(left + radius, top);
    path.arc(left, top, Math.max(0, radius), 0, TURN);
  }
  return path;
}

function paint(pen, path, { fill, stroke, width = 1, dash = [] }) {
  if (fill) {
    pen.fillStyle = fill;
    pen.fill(path);
  }
  if (stroke) {
    Object.assign(pen, { strokeStyle: stroke, lineWidth: width });
    pen.setLineDash(dash);
    pen.stroke(path);
  }
}
