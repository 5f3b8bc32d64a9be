// Draws a lane for each task, the events above them and the time below.

import { byId, clockText, element, setText, showList } from "./dom.js";
import { cut, rounded } from "./values.js";
import { Viewport } from "./viewport.js";

const MOST_LANES = 40;
const CROWD = 400;
const MOST_EVENT_ROWS = 3;
const WAITS = { task_blocked: "wait", task_sleeping: "wait sleep", task_suspended: "wait held" };
const EVENT_LOOKS = { triggered: "trigger", believed: "steered", reloaded: "steered" };
const LONGEST_LABEL = 48;
const LONGEST_TITLE = 400;
const PIXELS = { thinnest: 3, labelled: 22, perLetter: 6.8, perTick: 90, drag: 4 };
const TICK_STEPS = [0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600];

export class Timeline {
  viewport = new Viewport();
  #select;
  #followed = null;

  constructor(select, redraw) {
    this.#select = select;
    const button = (id, act) => byId(id).addEventListener("click", () => (act(), redraw()));
    button("zoom-in", () => this.viewport.zoom(2));
    button("zoom-out", () => this.viewport.zoom(0.5));
    button("zoom-reset", () => this.viewport.reset());
    this.#allowDragging(redraw);
    addEventListener("resize", redraw);
  }

  // `present` is where open bars end; `cursor` is the slider's position in a replay.
  // `followed` is the task whose lane is scrolled into view.
  show(history, { axis, present, cursor, selected, followed, tasks }) {
    const first = (history.lanes.values().next().value?.start ?? history.entries[0])?.[axis] ?? 0;
    this.viewport.fit({
      axis,
      first: Math.min(first, history.events[0]?.[axis] ?? first),
      last: present,
      focus: cursor ?? present,
      live: cursor === undefined,
      crowded: crowdedWidth(history, axis, cursor, present),
    });
    const pixels = byId("overlay").clientWidth;
    const x = (position) => this.viewport.share(position) * pixels;
    const stretch = ({ start, end }) => {
      const [left, right] = [x(start[axis]), x(end?.[axis] ?? present)];
      if (right < 0 || left > pixels) return null;
      return { left: Math.max(left, 0), width: Math.min(right, pixels) - Math.max(left, 0) };
    };
    const scale = { stretch, point: (entry) => stretch({ start: entry, end: entry }), pixels };

    const events = eventItems(history.events, scale);
    const lanes = [{ key: "events", name: "Events", items: events }];
    lanes.push(...taskLanes(history, tasks, scale));
    showList(byId("lanes"), lanes, createLane, (row, lane) => this.#showLane(row, lane, selected));
    const index = lanes.findIndex((lane) => lane.key.id === followed);
    if (followed && followed !== this.#followed && index > 0) {
      this.#followed = followed;
      reveal(byId("lanes"), byId("lanes").children[index]);
    }

    const overlay = events.map(({ key, left }) => ({ key, left, look: "event-line" }));
    for (const pause of history.pauses.filter(stretch)) {
      overlay.push({ key: pause, look: "pause", text: "paused", ...stretch(pause) });
    }
    const left = x(cursor ?? present);
    if (history.last) overlay.push({ key: "now", look: "now", left: Math.max(left, -2) });
    showList(byId("overlay"), overlay, () => element("div"), position);
    const ticks = axis === "time" ? tickItems(this.viewport, x, pixels) : [];
    showList(byId("ticks"), ticks, () => element("span"), position);
    byId("zoom-reset").disabled = !this.viewport.moved;
  }

  #showLane(row, lane, selected) {
    const [label, track] = row.children;
    setText(label.children[0], lane.name);
    setText(label.children[1], lane.remark ?? "");
    label.title = lane.name;
    row.className = lane.key === "events" ? "lane events" : "lane";
    track.style.setProperty("--rows", Math.max(0, ...lane.items.map((item) => item.row ?? 0)) + 1);
    const create = ({ entry }) => {
      const made = element(entry ? "button" : "div");
      if (entry) made.addEventListener("click", () => this.#select(entry));
      return made;
    };
    showList(track, lane.items, create, (child, item) => {
      position(child, item);
      if (!item.entry) return;
      child.classList.toggle("selected", item.entry === selected);
      const text = cut(item.entry.text, LONGEST_TITLE);
      child.title = child.ariaLabel = `${text} (${clockText(item.entry.time)})`;
    });
  }

  #allowDragging(redraw) {
    const chart = byId("chart");
    let grabbedAt = null;
    chart.addEventListener("pointerdown", (event) => (grabbedAt = event.clientX));
    chart.addEventListener("pointermove", (event) => {
      if (!event.buttons) grabbedAt = null;
      if (grabbedAt === null || Math.abs(event.clientX - grabbedAt) < PIXELS.drag) return;
      chart.setPointerCapture(event.pointerId);
      this.viewport.pan((grabbedAt - event.clientX) / byId("overlay").clientWidth);
      grabbedAt = event.clientX;
      redraw();
    });
  }
}

function crowdedWidth(history, axis, cursor, present) {
  const { entries } = history;
  if (entries.length <= CROWD) return Infinity;
  if (cursor === undefined) return present - entries.at(-CROWD)[axis];
  const middle = history.indexAt(axis, cursor);
  const from = Math.max(0, Math.min(middle - CROWD / 2, entries.length - CROWD));
  return entries[from + CROWD - 1][axis] - entries[from][axis];
}

// The lane of events stays on top of the others.
function reveal(list, row) {
  const [frame, events, box] = [list, list.firstChild, row].map((e) => e.getBoundingClientRect());
  list.scrollTop += Math.min(box.top - events.bottom, Math.max(0, box.bottom - frame.bottom));
}

function createLane() {
  const label = element("div", "label", element("b"), element("small"));
  return element("div", "", label, element("div", "track"));
}

function position(target, { look, left, width, row = 0, text = "" }) {
  target.className = look;
  target.style.left = `${left}px`;
  target.style.width = width === undefined ? "" : `${Math.max(width, PIXELS.thinnest)}px`;
  target.style.setProperty("--row", row);
  setText(target, width < PIXELS.labelled ? "" : text);
}

function taskLanes(history, tasks, scale) {
  const listed = new Map(tasks.map((task) => [task.id, task]));
  let lanes = [...history.lanes.values()].filter(scale.stretch);
  const count = lanes.length;
  if (count > MOST_LANES) {
    const activity = (lane) => lane.spans.findLast(scale.stretch)?.start.index ?? -1;
    const ranked = lanes.map((lane) => [activity(lane), lane]).sort(([a], [b]) => b - a);
    lanes = ranked.slice(0, MOST_LANES).map(([, lane]) => lane).sort((a, b) => a.id - b.id);
  }
  const shown = lanes.map((lane) => {
    const { name = `Task ${lane.id}`, priority } = listed.get(lane.id) ?? lane;
    const remark = `task ${lane.id}${priority === undefined ? "" : ` · priority ${priority}`}`;
    return { key: lane, name, remark, items: laneItems(lane, scale) };
  });
  if (count > MOST_LANES) {
    shown.push({ key: "more", name: `${count - MOST_LANES} more tasks`, items: [] });
  }
  return shown;
}

function laneItems(lane, scale) {
  const items = [{ key: "life", look: "life", ...scale.stretch(lane) }];
  // Of many bars that fall on one spot, one of each look is enough.
  const taken = new Set();
  const add = (item) => {
    const spot = `${item.look} ${item.row} ${Math.round(item.left / PIXELS.thinnest)}`;
    if (item.width > PIXELS.thinnest || !taken.has(spot)) items.push(item);
    taken.add(spot);
  };
  for (const span of lane.spans) {
    const [entry, where] = [span.start, scale.stretch(span)];
    if (!where) continue;
    const waits = WAITS[entry.kind];
    const brief = where.width < PIXELS.labelled ? " brief" : "";
    const look = `bar ${waits ?? `${entry.origin} ${span.outcome ?? "open"}`}${brief}`;
    const text = waits ? entry.text : breakable(cut(rounded(entry.action), LONGEST_TITLE));
    add({ key: span, entry, look, row: span.row, text, ...where });
  }
  for (const mark of lane.marks) {
    const left = scale.point(mark.entry)?.left;
    if (left !== undefined) add({ key: mark, entry: mark.entry, look: `mark ${mark.look}`, left });
  }
  return items;
}

// Lets a narrow bar go on in a second line: at the arguments, or else at the last word.
function breakable(action) {
  return action.replace(/(?=\()|(?<=_)(?=[^_(]+$)/, "\u200b");
}

function eventText({ kind, action, detail }) {
  if (kind === "believed") return `believe ${detail.replace(/ \(was .*/s, "")}`;
  return kind === "reloaded" ? kind : action || detail;
}

function eventItems(events, scale) {
  const [items, rowEnds] = [[], Array(MOST_EVENT_ROWS).fill(-Infinity)];
  for (const entry of events) {
    const left = scale.point(entry)?.left;
    if (left === undefined) continue;
    const row = rowEnds.findIndex((end) => end <= left);
    if (row >= 0) {
      const look = `event ${EVENT_LOOKS[entry.kind] ?? ""}`;
      const text = cut(rounded(eventText(entry)), LONGEST_LABEL);
      rowEnds[row] = left + 16 + text.length * PIXELS.perLetter;
      items.push({ key: entry, entry, look, left, row, text });
    } else if (left - items.at(-1).left >= 2 * PIXELS.thinnest) {
      items.push({ key: entry, entry, look: "event unnamed", left });
    }
  }
  return items;
}

function tickItems({ from, to }, x, pixels) {
  const least = ((to - from) * PIXELS.perTick) / Math.max(pixels, PIXELS.perTick);
  const step = TICK_STEPS.find((each) => each >= least) ?? 3600 * Math.ceil(least / 3600);
  const decimals = Math.max(0, Math.ceil(-Math.log10(step)));
  const ticks = [];
  for (let count = Math.max(0, Math.ceil(from / step)); count * step <= to; count++) {
    const text = clockText(count * step, decimals);
    ticks.push({ key: text, look: "tick", left: x(count * step), text });
  }
  return ticks;
}
