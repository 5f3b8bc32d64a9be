// Answers "why did this start?". A journal brings the answer; for a node it is read off the trace.

import { byId, clockText, element, setText } from "./dom.js";
import { cut } from "./values.js";

const LONGEST_HEADING = 100;
const PLANNED = "hand-over: ";
const PURPOSES = {
  task: () => "as a step of its own program",
  postpone: (cause) => `to postpone the promise \`${cause}\``,
  keep: (cause) => `to keep the promise \`${cause}\`, which was postponed`,
  recovery: (cause) => `as a recovery, for the ${cause}`,
  maintenance: (cause) => `as maintenance, for the constraint \`${cause}\``,
};

const ADDERS = {
  trigger: (cause) => ` by the trigger \`${cause}\``,
  add: (cause) => ` by an \`add\` of ${cause}`,
  restart: (cause) => ` by an operator's restart of ${cause}`,
  else: (cause) => ` because ${cause} missed its deadline`,
};

let shown = null;

export function showWhy(entry, history) {
  const span = history.spans.get(entry);
  const [title, text, purpose = ""] = span ? ofAction(span, history) : ofOther(entry, history);
  const content = JSON.stringify([title, text, purpose]);
  if (content === shown) return;
  shown = content;
  setText(byId("why-question"), entry && !span ? "What happened?" : "Why did this start?");
  byId("why-title").replaceChildren(...title.map(([look, part]) => element("span", look, part)));
  const quoted = (part, index) => (index % 2 ? element("code", "", part) : part);
  // A task's name is the user's, and its backticks mean nothing.
  const [, subject, rest] = (span && text.match(/^(.*)(, added at .*)$/s)) ?? ["", text, ""];
  byId("why-text").replaceChildren(subject, ...(rest + purpose).split("`").map(quoted));
}

function ofAction({ start, end, outcome }, history) {
  const detail = end?.detail ? ` (${end.detail})` : "";
  const ending = end ? `, ${outcome} at ${clockText(end.time)}${detail}` : "";
  const file = start.file.split("/").at(-1) || "the task's program";
  const place = start.line ? ` · line ${start.line} of ${file}` : "";
  const title = [
    ["action", start.action],
    [`chip ${start.origin}`, start.origin === "task" ? "own step" : start.origin],
    ["remark", `started at ${clockText(start.time)}${ending}${place}`],
  ];
  const [task, purpose] = start.why ? start.why.split("\n") : reasons(start, history);
  return [title, `T${task.slice(1)}, took this step `, `${purpose.replace("as a step", "as part")}.`];
}

function reasons(start, history) {
  const { added, ...lane } = history.lanes.get(start.task);
  let purpose = PURPOSES[start.origin]?.(start.cause) ?? `for ${start.cause}`;
  if (start.cause.startsWith(PLANNED)) {
    const aim = start.origin === "postpone" ? "to make room for it" : "to get back to its work";
    purpose = `${aim}, because ${start.cause.slice(PLANNED.length)}`;
  } else if (start.origin === "postpone") {
    const announces = ({ kind, index, detail }) =>
      kind === "promise_postponing" && index < start.index && detail.startsWith(`${start.cause} `);
    const needer = Number(history.entries.findLast(announces)?.detail.match(/\d+$/));
    if (needer === start.task) purpose += ", because the task is ending";
    else if (needer) purpose += `, which is needed by ${named(needer, history)}`;
  }
  const adder = ADDERS[added?.origin]?.(added.cause) ?? "";
  const since = added ? `, added at ${clockText(added.time)}${adder}` : "";
  return [named(lane.id, history) + since, purpose];
}

function ofOther(entry, history) {
  if (!entry) return [[], "Click a bar to see the task, the line and the reason behind it."];
  const heading = cut(entry.text, LONGEST_HEADING);
  const title = [["action", heading], ["remark", `at ${clockText(entry.time)}`]];
  const task = entry.task ? `In ${named(entry.task, history)}. ` : "";
  return [title, task + (heading === entry.text ? "" : entry.text)];
}

function named(id, history) {
  const { name, priority } = history.lanes.get(id) ?? {};
  return name === undefined ? `task ${id}` : `task ${id} (${name}, priority ${priority})`;
}
