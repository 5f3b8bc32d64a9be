// Sorts the trace into lanes. An entry lies on two axes: at its `time`, and at its `order`, which
// gives every action the same room however short it was.

const ACTION_ENDS = {
  action_succeeded: "succeeded",
  action_failed: "failed",
  action_cancelled: "cancelled",
};
const TASK_ENDS = { task_finished: "finished", task_failed: "failed", task_removed: "removed" };
const LAST_OF_A_TRY = ["task_restarted", ...Object.keys(TASK_ENDS)];
const MARKS = {
  planned: "calm",
  handover_planned: "postpone",
  task_result: "result",
  retrying: "keep",
  priority_changed: "steered",
  task_continued: "steered",
  task_restarting: "steered",
  action_settled: "steered",
  action_unknown: "failed",
  recovery_planned: "recovery",
  recovery_not_needed: "calm",
  goal_reached: "calm",
  task_yielded: "calm",
  deadline_missed: "failed",
  help_needed: "failed",
  postpone_failed: "failed",
  task_failed: "failed",
};
const PAUSES = new Set(["paused", "restarted", "journal_failed"]);
const EVENTS = new Set(["exogenous", "triggered", "believed", "reloaded"]);
const ENDS_A_WAIT = new Set([
  "action_started", "task_blocked", "task_interrupted", "task_sleeping", ...LAST_OF_A_TRY,
]);
const ENDS_A_SLEEP = new Set(["task_sleeping", "task_woken", ...LAST_OF_A_TRY]);
const ENDS_A_SUSPENSION = new Set([
  "task_suspended", "task_continued", "task_restarting", ...LAST_OF_A_TRY,
]);
const ADDED = /^(.*) \(priority (-?\d+)(?:, within [^()]*)?\)$/s;
const ROOM_FOR_OTHER_ENTRIES = 0.12;

export class History {
  entries = [];
  lanes = new Map();
  events = [];
  pauses = [];
  // The actions under way, and every action by the entries that start and end it.
  running = [];
  spans = new Map();

  get last() {
    return this.entries.at(-1);
  }

  add(entry) {
    const room = entry.kind in ACTION_ENDS ? 1 : entry.text ? ROOM_FOR_OTHER_ENTRIES : 0;
    entry.index = this.entries.length;
    entry.order = (this.last?.order ?? 0) + room;
    this.entries.push(entry);
    if (EVENTS.has(entry.kind)) this.events.push(entry);
    else if (entry.kind in ACTION_ENDS) this.#endAction(entry);
    else if (entry.task) this.#addToLane(entry);
    else if (entry.kind === "resumed") close(this.pauses, entry);
    else if (PAUSES.has(entry.kind) && !isOpen(this.pauses)) this.pauses.push({ start: entry });
  }

  // The index of the last entry at or before a position.
  indexAt(axis, position) {
    let [low, high] = [0, this.entries.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.entries[middle][axis] <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  runningAt(index) {
    if (index >= this.entries.length - 1) return this.running;
    const covers = ({ start, end }) => start.index <= index && !(end?.index <= index);
    return [...new Set(this.spans.values())].filter(covers);
  }

  #addToLane(entry) {
    const lane = this.#laneOf(entry);
    if (ENDS_A_WAIT.has(entry.kind) && lane.wait) [lane.wait.end, lane.wait] = [entry, null];
    if (ENDS_A_SLEEP.has(entry.kind) && lane.sleep) [lane.sleep.end, lane.sleep] = [entry, null];
    if (ENDS_A_SUSPENSION.has(entry.kind) && lane.held) [lane.held.end, lane.held] = [entry, null];
    if (entry.kind in MARKS) lane.marks.push({ entry, look: MARKS[entry.kind] });
    if (entry.kind === "action_started") {
      const span = place(lane, entry);
      this.running.push(span);
      this.spans.set(entry, span);
    } else if (entry.kind === "task_blocked") {
      lane.wait = place(lane, entry);
    } else if (entry.kind === "task_sleeping") {
      lane.sleep = place(lane, entry);
    } else if (entry.kind === "task_suspended") {
      lane.held = place(lane, entry);
    } else if (entry.kind === "priority_changed") {
      lane.priority = parseInt(entry.detail);
    } else if (entry.kind === "task_added") {
      const [, name, priority] = entry.detail.match(ADDED) ?? [];
      Object.assign(lane, { name, priority, added: entry });
    } else if (entry.kind in TASK_ENDS) {
      Object.assign(lane, { end: entry, outcome: TASK_ENDS[entry.kind] });
    }
  }

  #laneOf(entry) {
    if (!this.lanes.has(entry.task)) {
      this.lanes.set(entry.task, { id: entry.task, start: entry, spans: [], rows: [], marks: [] });
    }
    return this.lanes.get(entry.task);
  }

  #endAction(entry) {
    const same = this.running.filter((span) => span.start.action === entry.action);
    const span = same.find((each) => each.start.task === entry.task) ?? same[0];
    if (!span) return;
    this.running.splice(this.running.indexOf(span), 1);
    Object.assign(span, { end: entry, outcome: ACTION_ENDS[entry.kind] });
    this.spans.set(entry, span);
  }
}

// Actions that overlap go in rows of their own.
function place(lane, start) {
  const free = lane.rows.findIndex((latest) => latest.end);
  const span = { start, row: free < 0 ? lane.rows.length : free };
  lane.rows[span.row] = span;
  lane.spans.push(span);
  return span;
}

const isOpen = (spans) => spans.length > 0 && !spans.at(-1).end;

function close(spans, entry) {
  if (isOpen(spans)) spans.at(-1).end = entry;
}
