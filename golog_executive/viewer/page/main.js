// Holds what the server has sent and what the user has chosen, and has each panel show it.

import { Refusal, watch } from "./api.js";
import { Commands } from "./commands.js";
import { byId } from "./dom.js";
import { History } from "./history.js";
import { showBeliefs, showLog, showPromises, showTasks } from "./lists.js";
import { FloorMap } from "./map.js";
import { Player } from "./player.js";
import { Program } from "./program.js";
import { Records } from "./records.js";
import { showStatus } from "./status.js";
import { Steering } from "./steering.js";
import { Timeline } from "./timeline.js";
import { showWhy } from "./why.js";

const ENTRIES_KEPT = 20_000;
const NO_TASKS = { tasks: [], unlisted: 0, promises: [], paused: false };

let run = "";
let parts = {};
let history = new History();
let trouble = "";
// The entry or the task that the user has clicked; with neither, the page follows the robot.
let selected = null;
let chosenTask = null;
let drawingDue = false;

const timeline = new Timeline(select, redraw);
const player = new Player(onSliderMoved, redraw);
const program = new Program(redraw);
const commands = new Commands();
const steering = new Steering(commands);
const records = new Records(commands);
const floorMap = new FloorMap((place) => steering.askForPlace(place));
const TASK_BUTTONS = {
  choose: chooseTask,
  remove: (id, name) => commands.askToRemove(id, name),
  steer: (id) => steering.askAbout(id),
};

const isReplay = () => Boolean(parts.source?.replay);
const axis = () => byId("axis").value;

function onChanges(changes) {
  const fresh = changes.run !== run;
  if (fresh) {
    [run, parts, history, selected, chosenTask] = [changes.run, {}, new History(), null, null];
    timeline.viewport.reset();
  }
  Object.assign(parts, changes.parts);
  for (const entry of changes.entries) history.add(entry);
  if (history.entries.length > 1.5 * ENTRIES_KEPT) forgetOldEntries();
  if (fresh) {
    byId("axis").value = isReplay() && !history.last?.time ? "order" : "time";
    player.load(isReplay() ? history : new History(), axis());
  }
  if (fresh || trouble || changes.entries.length || Object.keys(changes.parts).length) redraw();
  trouble = "";
}

function forgetOldEntries() {
  const kept = history.entries.slice(-ENTRIES_KEPT);
  [history, selected] = [new History(), null];
  for (const entry of kept) history.add(entry);
}

function onTrouble(error) {
  const lost = "The viewer cannot be reached. What you see may be out of date.";
  trouble = error instanceof Refusal ? `Refused: ${error.message}.` : lost;
  redraw();
}

function select(entry) {
  [selected, chosenTask] = [entry, null];
  if (entry && isReplay()) player.goTo(entry);
  redraw();
}

function chooseTask(id) {
  [selected, chosenTask] = [null, id];
  redraw();
}

function onSliderMoved(entry) {
  selected = entry;
  timeline.viewport.reveal(player.position);
  redraw();
}

function redraw() {
  if (!drawingDue) requestAnimationFrame(draw);
  drawingDue = true;
}

function draw() {
  drawingDue = false;
  const replay = isReplay();
  const shown = replay ? { ...parts, ...player.moment } : parts;
  const standing = shown.standing ?? NO_TASKS;
  const index = replay ? player.index : history.entries.length - 1;
  const running = history.runningAt(index).map((span) => span.start);
  const explained = selected ?? running.findLast((each) => [null, each.task].includes(chosenTask));

  document.body.classList.toggle("obeys", Boolean(parts.obeys));
  byId("player").hidden = !replay;
  byId("unselect").hidden = replay || !(selected || chosenTask);
  showStatus(shown, trouble, replay ? player.time : 0);
  timeline.show(history, {
    axis: axis(),
    present: present(standing),
    cursor: replay ? player.position : undefined,
    selected: history.spans.get(selected)?.start ?? selected,
    followed: explained?.task,
    tasks: standing.tasks,
  });
  if (replay) player.show();
  showWhy(explained, history);
  showTasks(standing, chosenTask, TASK_BUTTONS);
  showPromises(standing);
  showLog(history.entries, index, selected, select);
  showBeliefs(shown.beliefs ?? [], (fluent, value) => steering.offerBelief(fluent, value));
  floorMap.show(shown);
  const reachable = !trouble && parts.connection !== "absent";
  const { domain, overview } = parts;
  steering.show(standing.tasks, overview, run);
  records.show(parts.records);
  commands.show({ run, reachable, paused: standing.paused, domain, overview });
  showProgram(parts.editions?.[shown.edition] ?? domain, standing.tasks, running);
}

// While there is no task the timeline stands still, so that the last run stays in view.
function present(standing) {
  const last = history.last?.[axis()] ?? 0;
  if (isReplay() || !standing.tasks.length) return last;
  return axis() === "time" ? Math.max(last, parts.now) : last + (history.running.length ? 1 : 0);
}

function showProgram(domain, tasks, running) {
  const id = selected?.task || chosenTask || running.at(-1)?.task || tasks[0]?.id;
  const task = tasks.find((each) => each.id === id);
  const acting = running.filter((each) => each.task === id).reverse();
  const places = selected?.line ? [selected] : acting.length ? acting : task ? [task] : [];
  const own = task?.program || parts.programs?.[id];
  program.show(domain?.files ?? [], own, places.filter((place) => place.line));
}

byId("axis").addEventListener("change", () => {
  timeline.viewport.reset();
  player.setAxis(axis());
  redraw();
});
byId("filter").addEventListener("input", redraw);
byId("unselect").addEventListener("click", () => select(null));
player.load(history, axis());
watch(onChanges, onTrouble);
