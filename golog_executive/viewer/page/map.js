// The map with the robot, the places and the goals. The drawing is in metres, and y points up.

import { byId, setText, shape } from "./dom.js";
import { cut } from "./values.js";

const USUAL_RADIUS = 0.25;
const TRAIL_POINTS = 80;
const LONGEST_TRAIL_STEP = 1.5;
const LONGEST_NAME = 24;
const MOST_ZOOM = 100;
const PIXELS = { robot: 7, drag: 4, perLetter: 6.4, line: 12 };

const at = ({ x, y, heading = 0 }) =>
  `translate(${x} ${-y}) rotate(${(-heading * 180) / Math.PI})`;

export class FloorMap {
  #map = byId("map");
  #parts = {};
  #floor = null;
  // The left, top, width and height of all of it, and of the part in view.
  #whole;
  #view;
  #marks = shape("g");
  #marked = "";
  #robot = shape("g", { id: "robot" });
  #trail = shape("polyline", { class: "trail" });
  #points = [];

  // `edit` gets a place that was clicked, or a spot that has no name yet.
  constructor(edit) {
    byId("enlarge").addEventListener("click", ({ target }) => {
      setText(target, byId("map-card").classList.toggle("large") ? "Shrink" : "Enlarge");
      this.#view = this.#whole;
      this.show(this.#parts);
    });
    new ResizeObserver(() => requestAnimationFrame(() => this.show(this.#parts))).observe(this.#map);
    this.#allowZooming();
    this.#allowDraggingAndClicking(edit);
  }

  show(parts) {
    const { plan, grid, robot, goals = [] } = (this.#parts = parts);
    const floor = plan ?? grid;
    byId("map-card").hidden = !floor;
    if (!floor) return;
    if (floor !== this.#floor) this.#draw(floor);
    this.#map.setAttribute("viewBox", this.#view.join(" "));
    this.#map.classList.toggle("editable", this.#isEditable);
    const pixel = 1 / (this.#map.getScreenCTM()?.a || 1);
    const [places, located] = [this.#places, goals.filter((goal) => goal.localised)];
    const marked = JSON.stringify([places, located, pixel, this.#view]);
    if (marked !== this.#marked) {
      const targets = located.map((goal) => goalOf(goal, pixel));
      this.#marks.replaceChildren(...placesOf(places, pixel, this.#view), ...targets);
      this.#marked = marked;
    }
    this.#showHint();
    this.#showRobot(robot, Math.max(floor.radius ?? USUAL_RADIUS, PIXELS.robot * pixel), plan);
  }

  get #isLarge() {
    return byId("map-card").classList.contains("large");
  }

  get #isEditable() {
    return Boolean(this.#parts.obeys && this.#parts.overview?.setsPlaces);
  }

  // The node's own places count before those of a world file.
  get #places() {
    const own = (this.#parts.places ?? []).filter((place) => place.localised);
    const all = [...(this.#parts.plan?.places ?? []), ...own];
    return [...new Map(all.map((place) => [place.name, place])).values()];
  }

  #showHint() {
    const { places = [], obeys, overview } = this.#parts;
    const elsewhere = places.filter((place) => !place.localised).length;
    const isFixed = this.#isLarge && obeys && overview && !overview.restricted;
    const hints = [
      this.#isEditable ? "Click to add a place." : isFixed && "Adding places needs a place_fluent.",
      this.#isLarge && "Drag to move, and scroll to zoom.",
      elsewhere && `Places in frames that cannot be drawn: ${elsewhere}.`,
    ];
    setText(byId("map-hint"), hints.filter(Boolean).join(" "));
  }

  #showRobot(robot, radius, plan) {
    this.#robot.style.display = robot ? "" : "none";
    if (!robot) return setText(byId("pose"), "no odometry yet");
    const caveat = plan || robot.localised ? "" : " (not localised)";
    setText(byId("pose"), `x ${robot.x.toFixed(2)} m, y ${robot.y.toFixed(2)} m${caveat}`);
    this.#robot.setAttribute("transform", `${at(robot)} scale(${radius})`);
    const [x, y] = this.#points.at(-1) ?? [Infinity, 0];
    const moved = Math.hypot(robot.x - x, -robot.y - y);
    // A line across a gap in the reports could run through a wall.
    if (moved > LONGEST_TRAIL_STEP) this.#points = [];
    if (moved > 0) this.#points = [...this.#points, [robot.x, -robot.y]].slice(-TRAIL_POINTS);
    this.#trail.setAttribute("points", this.#points.join(" "));
  }

  #draw(floor) {
    const [left, bottom, right, top] = boundsOf(floor);
    const edge = Math.max(right - left, (top - bottom) * 1.4) / 50;
    // SLAM sends the map again and again, which must not undo a zoom.
    const isZoomed = this.#view !== this.#whole;
    this.#whole = [left - edge, -top - edge, right - left + 2 * edge, top - bottom + 2 * edge];
    [this.#floor, this.#view] = [floor, isZoomed ? this.#view : this.#whole];
    this.#robot.replaceChildren(shape("circle", { r: 1 }), shape("path", { d: "M.7 0L-.4 .5V-.5Z" }));
    const ground = floor.image ? gridOf(floor) : planOf(floor);
    this.#map.replaceChildren(...ground, this.#trail, this.#marks, this.#robot);
  }

  #pointOf({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.#map.getScreenCTM().inverse());
  }

  #allowZooming() {
    this.#map.addEventListener("wheel", (event) => {
      if (!this.#isLarge) return;
      event.preventDefault();
      const [{ x, y }, [left, top, width, height]] = [this.#pointOf(event), this.#view];
      const by = Math.max(1.2 ** Math.sign(event.deltaY), this.#whole[2] / MOST_ZOOM / width);
      const zoomed = [x - (x - left) * by, y - (y - top) * by, width * by, height * by];
      this.#view = zoomed[2] < this.#whole[2] ? zoomed : this.#whole;
      this.show(this.#parts);
    }, { passive: false });
  }

  #allowDraggingAndClicking(edit) {
    let [grab, dragged] = [null, false];
    this.#map.addEventListener("pointerdown", (event) => {
      [grab, dragged] = [{ event, point: this.#pointOf(event) }, false];
    });
    this.#map.addEventListener("pointermove", (event) => {
      if (!(grab && event.buttons)) return;
      dragged ||= Math.hypot(event.x - grab.event.x, event.y - grab.event.y) > PIXELS.drag;
      if (!(dragged && this.#isLarge)) return;
      const [{ x, y }, [left, top, ...size]] = [this.#pointOf(event), this.#view];
      this.#view = [left + grab.point.x - x, top + grab.point.y - y, ...size];
      this.show(this.#parts);
    });
    this.#map.addEventListener("click", (event) => {
      if (dragged || !this.#isEditable) return;
      const [{ x, y }, name] = [this.#pointOf(event), event.target.closest(".place")?.dataset.name];
      const place = this.#places.find((each) => each.name === name) ?? { x, y: -y };
      edit({ ...place, frame: this.#parts.frame });
    });
  }
}

function boundsOf({ size, known = [0, 0, ...size], origin = { x: 0, y: 0, heading: 0 } }) {
  const [cos, sin] = [Math.cos(origin.heading), Math.sin(origin.heading)];
  const [left, bottom, right, top] = known;
  const corners = [[left, bottom], [right, bottom], [left, top], [right, top]];
  const xs = corners.map(([x, y]) => origin.x + cos * x - sin * y);
  const ys = corners.map(([x, y]) => origin.y + sin * x + cos * y);
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

function gridOf({ size: [width, height], origin, image }) {
  // A grid's first row is its southernmost.
  return [shape("image", { href: image, width, height, transform: `${at(origin)} scale(1 -1)` })];
}

function planOf({ size: [width, height], boxes }) {
  const shapes = [shape("rect", { class: "floor", y: -height, width, height })];
  for (const box of boxes) {
    const [along, across] = box.size;
    const outline = { x: -along / 2, y: -across / 2, width: along, height: across };
    const name = shape("title", {}, box.name);
    shapes.push(shape("rect", { class: box.kind, transform: at(box), ...outline }, name));
  }
  return shapes;
}

// A name goes below its place or else above, and is left out where it would cover another.
function placesOf(places, pixel, [left, top, width, height]) {
  const taken = [];
  return places.map(({ name, x, y, heading }) => {
    const [text, across, down] = [cut(name, LONGEST_NAME), (x - left) / pixel, (-y - top) / pixel];
    const half = (text.length * PIXELS.perLetter) / 2;
    const shift = Math.max(0, Math.min(half, half - across))
      - Math.max(0, Math.min(half, across + half - width / pixel));
    const isFree = (below) => !taken.some(([u, v, reach]) =>
      Math.abs(u - across - shift) < reach + half && Math.abs(v - down - below) < PIXELS.line);
    const below = (down + 20 > height / pixel ? [-10, 18] : [18, -10]).find(isFree);
    const parts = [shape("title", {}, name), shape("circle", { r: 3 })];
    parts.push(shape("circle", { r: 9, fill: "transparent" }));
    if (heading !== undefined) {
      parts.push(shape("path", { d: "M0 0H9", transform: at({ x: 0, y: 0, heading }) }));
    }
    if (below) {
      taken.push([across + shift, down + below, half]);
      parts.push(shape("text", { x: shift, y: below, "text-anchor": "middle" }, text));
    }
    const transform = `${at({ x, y })} scale(${pixel})`;
    return shape("g", { class: "place", "data-name": name, transform }, ...parts);
  });
}

function goalOf(goal, pixel) {
  const attributes = { class: "goal", transform: `${at(goal)} scale(${pixel})` };
  return shape("g", attributes, shape("circle", { r: 8 }), shape("path", { d: "M8 0H15" }));
}
