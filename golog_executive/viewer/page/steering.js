// An operator's commands: beliefs, single tasks, unknown outcomes and places.

import { onSubmit, showReply } from "./commands.js";
import { byId, element, setText, showList } from "./dom.js";

const VERDICTS = { succeeded: "It succeeded", failed: "It failed", cancelled: "Do it again" };
const DEGREES = 180 / Math.PI;

const outputOf = (parent) => parent.querySelector("output");

export class Steering {
  #commands;
  #tasks = [];
  // What the open dialog is about, with the run of that moment: a restart may reuse an id.
  #subject = null;

  constructor(commands) {
    this.#commands = commands;
    onSubmit("believe", async ({ assignments }) => {
      const form = byId("believe");
      const fields = { assignments: assignments.value };
      if (await commands.send("believe", fields, undefined, outputOf(form))) form.reset();
    });
    const steer = (service, fields) => this.#sendFrom("steering", service, fields);
    onSubmit("set-priority", ({ priority }) =>
      steer("set_priority", { priority: Number(priority.value) }));
    onSubmit("suspend-task", ({ reason }) => steer("suspend_task", { reason: reason.value }));
    onSubmit("continue-task", () => steer("continue_task"));
    onSubmit("restart-task", () => steer("restart_task"));
    onSubmit("set-place", ({ label, x, y, heading }, button) =>
      this.#sendFrom("placing", "set_place", {
        name: label.value.trim(),
        x: Number(x.value),
        y: Number(y.value),
        heading: heading.value / DEGREES,
        remove: button === "remove",
      }));
    byId("close-placing").addEventListener("click", () => byId("placing").close());
  }

  show(tasks, overview, run) {
    this.#tasks = tasks;
    const rows = (overview?.unknown ?? []).map((each) =>
      ({ ...each, run, key: `${run} ${each.task} ${each.action}` }));
    showList(byId("unknown"), rows, (row) => this.#verdictForm(row));
  }

  offerBelief(fluent, value) {
    const input = byId("believe").elements.assignments;
    input.value = `${fluent} := ${value}`;
    input.focus();
    input.setSelectionRange(input.value.length - value.length, input.value.length);
  }

  askAbout(id) {
    const { name, priority, state, detail } = this.#tasks.find((task) => task.id === id);
    const isSuspended = state === "suspended" || detail.includes("is suspended ");
    setText(byId("steering-title"), `Task ${id}, ${name}`);
    byId("set-priority").elements.priority.value = priority;
    byId("suspend-task").reset();
    byId("suspend-task").hidden = state === "suspended";
    byId("continue-task").hidden = !isSuspended;
    this.#open("steering", { id });
  }

  // Without a name, it is a new one.
  askForPlace({ name = "", x, y, heading = 0, frame }) {
    const fields = byId("set-place").elements;
    [fields.label.value, fields.label.readOnly] = [name, Boolean(name)];
    [fields.x.value, fields.y.value] = [x, y].map((metres) => Number(metres.toFixed(name ? 4 : 2)));
    fields.heading.value = Number((heading * DEGREES).toFixed(2));
    setText(byId("placing").querySelector("h3"), name ? `The place ${name}` : "A new place");
    byId("placing").querySelector("[value=remove]").hidden = !name;
    this.#open("placing", { frame });
  }

  #open(id, subject) {
    this.#subject = { ...subject, run: this.#commands.run };
    showReply(outputOf(byId(id)), "");
    byId(id).showModal();
  }

  async #sendFrom(id, service, fields) {
    const [dialog, all] = [byId(id), { ...this.#subject, ...fields }];
    if (await this.#commands.send(service, all, undefined, outputOf(dialog))) dialog.close();
  }

  #verdictForm({ task, action, senses, run }) {
    const sensed = Object.assign(element("input"), { name: "sensed", hidden: !senses.length });
    sensed.placeholder = sensed.ariaLabel = `Sensed: ${senses.join(", ")}`;
    const buttons = Object.entries(VERDICTS).map(([value, text]) =>
      Object.assign(element("button", "", text), { value }));
    const question = ["What became of ", element("code", "", action), ` in task ${task}?`];
    const form = element("form", "", element("p", "", ...question), sensed, ...buttons);
    form.append(element("output"));
    onSubmit(form, (_, outcome) => {
      const values = outcome === "succeeded" ? sensed.value : "";
      const fields = { run, id: task, outcome, action, sensed: values };
      return this.#commands.send("settle", fields, undefined, outputOf(form));
    });
    return form;
  }
}
