// The tasks that have ended, and the figures of each action.

import { onSubmit, showReply } from "./commands.js";
import { byId, clockText, element, setText, showList } from "./dom.js";
import { showValue } from "./values.js";

const seconds = (time) => (time === null ? "–" : clockText(time));
const rowOf = (...cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell)));

export class Records {
  #commands;
  #output = byId("records").querySelector("output");

  constructor(commands) {
    this.#commands = commands;
    byId("open-records").addEventListener("click", () => {
      showReply(this.#output, "");
      byId("records").showModal();
    });
  }

  show(records) {
    byId("open-records").hidden = !records;
    const { tasks = [], actions = [], whole = true } = records ?? {};
    const ended = tasks.map((task) => ({ ...task, key: `${task.id} ${task.ended}` }));
    showList(byId("ended"), ended, (task) => this.#taskRow(task));
    const rest = whole ? "" : "These are the latest. golog task history lists more.";
    setText(byId("records-rest"), tasks.length ? rest : "No task has ended.");
    const figures = actions.map((action) => ({ ...action, key: JSON.stringify(action) }));
    showList(byId("figures"), figures, (row) => {
      const rate = row.failure_rate === null ? "–" : `${(100 * row.failure_rate).toFixed(1)}%`;
      const times = [row.shortest, row.mean, row.longest].map(seconds);
      return rowOf(row.action, row.count, row.failed, row.cancelled, rate, ...times, row.takes || "–");
    });
  }

  #taskRow({ id, name, priority, outcome, waiting, running, cause, result }) {
    const note = element("div", cause ? "" : "value", cause);
    if (!cause) showValue(note, result);
    const again = element("form", "command steer", element("button", "", "Restart"));
    const said = (reply) => `Task ${id} runs again as task ${reply.id}.`;
    onSubmit(again, () => this.#commands.send("restart_task", { id }, said, this.#output));
    const pill = element("span", `pill ${outcome}`, outcome);
    return rowOf(id, name, priority, pill, seconds(waiting), seconds(running), note, again);
  }
}
