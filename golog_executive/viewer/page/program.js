// The source, with the lines at which the program stands.

import { byId, element, showList } from "./dom.js";

const KEYWORDS = `achieve action add adds and ask asserted automatic await break by cancel catch
  changes concurrently constraint continue deadline define durative either else epsilon event every
  except exists fail fluent for forall forever given goal guarded handover idle if implies in
  include keep let list maintenance minimizing monitored not of on or order patience pick postpone
  preemptive prioritized priority proc promise record reexec remembers repeat requires resource
  restore retracted retry return search senses sleep sorted takes test then try type uninterrupted
  uninterruptible until uses var verify wait when whenever where while within`.split(/\s+/);
const GOLOG = new RegExp(
  `(?<comment>#.*)|(?<string>"(?:\\\\.|[^"\\\\])*")|(?<keyword>\\b(?:${KEYWORDS.join("|")})\\b)`,
  "g",
);
const PROLOG = /(?<comment>%.*)|(?<string>'[^']*'|"[^"]*")|(?<keyword>^[a-z]\w*|:-)/g;

export class Program {
  #shown = null;
  #chosen = null;
  #target = "";
  #marked = [];
  #redraw;

  constructor(redraw) {
    this.#redraw = redraw;
  }

  // `places` have a file, a line and an origin; the view moves when the first of them does.
  // `own` is the task's own program text, which the empty file name stands for.
  show(files, own, places) {
    const sources = own ? [...files, { path: "", text: own }] : files;
    const target = JSON.stringify([places[0]?.file, places[0]?.line]);
    const moved = target !== this.#target;
    if (moved) [this.#target, this.#chosen] = [target, null];
    const path = this.#chosen ?? places[0]?.file ?? this.#shown?.path;
    const source = sources.find((each) => each.path === path) ?? sources[0];
    this.#showTabs(sources, source);
    const fresh = source?.text !== this.#shown?.text;
    this.#shown = source;
    const code = byId("code");
    if (fresh) code.replaceChildren(linesOf(source, files[0]?.path.endsWith(".pl")));

    for (const line of this.#marked) line.className = "";
    const lines = code.firstChild?.children ?? [];
    const here = places.filter(({ file, line }) => file === source?.path && lines[line - 1]);
    this.#marked = here.map(({ line }) => lines[line - 1]);
    for (const { line, origin = "task" } of here) lines[line - 1].className = `current ${origin}`;
    if (moved || fresh) scrollTo(code, this.#marked[0]);
  }

  #showTabs(sources, shown) {
    const create = ({ key: path }) => {
      const tab = element("button", "", path.split("/").at(-1) || "the task");
      tab.title = path;
      tab.addEventListener("click", () => {
        this.#chosen = path;
        this.#redraw();
      });
      return tab;
    };
    const tabs = sources.map(({ path }) => ({ key: path }));
    showList(byId("files"), tabs, create, (tab, { key }) => (tab.ariaPressed = key === shown.path));
  }
}

function linesOf(source, prolog) {
  const list = element("ol");
  for (const text of source?.text.replace(/\n$/, "").split("\n") ?? []) {
    const line = list.appendChild(element("li"));
    let end = 0;
    for (const token of text.matchAll(prolog ? PROLOG : GOLOG)) {
      const look = Object.keys(token.groups).find((name) => token.groups[name]);
      line.append(text.slice(end, token.index), element("span", look, token[0]));
      end = token.index + token[0].length;
    }
    line.append(text.slice(end));
  }
  return list;
}

function scrollTo(code, line) {
  if (!line) return;
  const above = line.offsetTop - code.scrollTop;
  const margin = 2 * line.offsetHeight;
  if (above < margin || above > code.clientHeight - 2 * margin) {
    code.scrollTop = line.offsetTop - code.clientHeight / 2;
  }
}
