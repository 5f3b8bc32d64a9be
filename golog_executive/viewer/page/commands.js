// The buttons and forms that command the node.

import { Refusal, command } from "./api.js";
import { byId, element, setText, showList } from "./dom.js";

export class Commands {
  #run = "";
  #removal = null;

  constructor() {
    for (const id of ["pause", "resume"]) byId(id).addEventListener("click", () => this.send(id));
    onSubmit("add-task", async ({ program, label, priority }) => {
      const task = { program: program.value, name: label.value, priority: Number(priority.value) };
      const reply = await this.send("add_task", task, ({ id }) => `Task ${id} was added.`);
      if (reply) byId("add-task").reset();
    });
    onSubmit("raise-event", ({ event: { value } }) =>
      this.send("event", { event: value }, () => `${value} was raised.`));
    byId("removal").addEventListener("submit", ({ submitter: { value } }) => {
      if (value) this.send("remove_task", { ...this.#removal, kill: value === "kill" });
    });
  }

  get run() {
    return this.#run;
  }

  show({ run, reachable, paused, domain, overview }) {
    if (run !== this.#run) showReply(byId("reply"), "");
    this.#run = run;
    byId("resume").hidden = !paused;
    for (const button of document.querySelectorAll("button.command, .command button")) {
      button.disabled = !reachable;
    }
    const restricted = Boolean(overview?.restricted);
    byId("restricted").hidden = !restricted;
    document.body.classList.toggle("steers", Boolean(overview) && !restricted);
    for (const kind of ["procedures", "events"]) {
      const isAllowed = (signature) => !restricted || overview[kind].includes(signature.split("(")[0]);
      suggest(kind, (domain?.[kind] ?? []).filter(isAllowed));
    }
  }

  askToRemove(id, name) {
    // With the run of this moment: after a restart, the id could be another task's.
    this.#removal = { id, run: this.#run };
    setText(byId("removal-title"), `Remove task ${id}, ${name}?`);
    byId("removal").showModal();
  }

  // The node's reply, or null if it refuses. Either is said in the `output`.
  async send(service, fields = {}, confirmation = () => "", output = byId("reply")) {
    try {
      const reply = await command(service, { run: this.#run, ...fields });
      showReply(output, confirmation(reply));
      return reply;
    } catch (error) {
      const lost = "The viewer did not answer. The command may or may not have reached the node.";
      showReply(output, error instanceof Refusal ? error.message : lost, "refused");
      output.scrollIntoView({ block: "nearest" });
      return null;
    }
  }
}

// `act` gets the form's fields, and the value of the button that was pressed.
export function onSubmit(formOrId, act) {
  const form = typeof formOrId === "string" ? byId(formOrId) : formOrId;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // A double click must not add two tasks.
    if (form.ariaBusy || event.submitter?.disabled) return;
    form.ariaBusy = true;
    await act(form.elements, event.submitter?.value);
    form.ariaBusy = null;
  });
}

export function showReply(output, text, look = "") {
  output.className = look;
  setText(output, text);
}

// A signature such as `order(sender: person)` is offered as `order(`.
function suggest(id, signatures) {
  showList(byId(id), signatures.map((key) => ({ key })), ({ key }) =>
    Object.assign(element("option", "", key), { value: key.replace(/\(.*/, "(") }));
}
