// The tasks, promises, fluents and log.

import { byId, clockText, element, setText, showList } from "./dom.js";
import { rounded, showValue, valueOf } from "./values.js";

const MOST_BELIEFS = 300;
const LOG_LENGTH = 100;
const CALM = matchMedia("(prefers-reduced-motion)");
const ALARMING = /failed|missed|refused|help_needed|retrying|unknown|suspended|^note$/;

export function showTasks({ tasks, unlisted }, chosen, { choose, remove, steer }) {
  const create = ({ id, name }) => {
    const title = element("button", "name", name);
    title.title = name;
    title.addEventListener("click", () => choose(id));
    const button = element("button", "command remove", "Remove");
    button.ariaLabel = `Remove task ${id}`;
    button.addEventListener("click", () => remove(id, name));
    const steering = element("button", "command steer", "Steer");
    steering.ariaLabel = `Steer task ${id}`;
    steering.addEventListener("click", () => steer(id));
    const buttons = element("span", "buttons", steering, button);
    const rest = [element("span"), element("span", "priority"), element("span", "detail")];
    return element("li", "", element("span", "id", id), title, ...rest, buttons);
  };
  const rows = tasks.map((task) => ({ ...task, key: `${task.id} ${task.name}` }));
  showList(byId("tasks"), rows, create, (row, task) => {
    const [, , state, priority, detail] = row.children;
    row.classList.toggle("chosen", task.id === chosen);
    state.className = `state pill ${task.state}`;
    setText(state, task.state);
    setText(priority, `priority ${task.priority}`);
    setText(detail, rounded(task.detail));
    detail.title = task.detail;
  });
  showRest("unlisted", unlisted, "tasks wait behind these");
}

export function showPromises({ promises, tasks }) {
  const rows = promises.map(({ name, owner }) => {
    const holder = tasks.find((task) => task.id === owner);
    const by = owner ? `task ${owner}${holder ? ` (${holder.name})` : ""}` : "no task";
    return { key: `${name} ${by}`, name, by };
  });
  showList(byId("promises"), rows, ({ name, by }) =>
    element("li", "", "Promise ", element("code", "", name), ` is held by ${by}`));
}

export function showBeliefs(beliefs, edit) {
  const wanted = byId("filter").value.trim().toLowerCase();
  const rows = beliefs
    .filter(([fluent]) => fluent.toLowerCase().includes(wanted))
    .map(([key, value]) => ({ key, value }));
  const create = ({ key, value }) => {
    const row = element("div", "", element("dt", "", key), element("dd"));
    row.firstChild.addEventListener("click", () => edit(key, valueOf(row.lastChild)));
    showValue(row.lastChild, value);
    return row;
  };
  showList(byId("beliefs"), rows.slice(0, MOST_BELIEFS), create, (row, { value }) => {
    const isNews = showValue(row.lastChild, value) && !CALM.matches;
    if (isNews) row.animate({ backgroundColor: ["#fbd34d55", "transparent"] }, 1200);
  });
  showRest("more-beliefs", rows.length - MOST_BELIEFS, "match the filter");
}

// The latest first, up to the entry with this index.
export function showLog(entries, index, selected, select) {
  const rows = [];
  for (; index >= 0 && rows.length < LOG_LENGTH; index--) {
    if (entries[index]?.text) rows.push({ key: entries[index] });
  }
  const create = ({ key: entry }) => {
    const cells = [clockText(entry.time), entry.task ? `task ${entry.task}` : "", rounded(entry.text)];
    const steered = entry.text.startsWith("OPERATOR") ? "steered" : "";
    const look = steered || (ALARMING.test(entry.kind) ? "alarming" : "");
    const row = element("button", look, ...cells.map((cell) => element("span", "", cell)));
    row.addEventListener("click", () => select(entry));
    return row;
  };
  showList(byId("log"), rows, create, (row, { key }) => {
    row.classList.toggle("chosen", key === selected);
  });
}

function showRest(id, count, what) {
  byId(id).hidden = count <= 0;
  setText(byId(id), `${count} more ${what}.`);
}
