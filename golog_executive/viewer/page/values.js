// Shows values, which the executive sends as the language writes them.

import { element, setText } from "./dom.js";

const LONGEST_INLINE = 40;
const LONGEST_SUMMARY = 200;
const MOST_LINES = 1000;
const STRING = String.raw`"(?:\\.|[^"\\])*"`;
const LONG_NUMBER = new RegExp(String.raw`${STRING}|(?<![\w.])(\d{1,5}\.\d{7,})(?![\w.])`, "g");
const PUNCTUATION = new RegExp(String.raw`${STRING}|[()[\],]`, "g");

const exact = new WeakMap();

export const cut = (text, length) => (text.length > length ? `${text.slice(0, length)}…` : text);

// A sensor's number can have sixteen digits. Strings are left alone.
export const rounded = (text) =>
  text.replace(LONG_NUMBER, (all, number) => (number ? Number(Number(number).toPrecision(5)) : all));

export const valueOf = (target) => exact.get(target);

// A long value gets one line that opens to all of it. Returns whether it looks different now.
export function showValue(target, value) {
  const before = exact.get(target);
  if (before === value) return false;
  exact.set(target, value);
  const short = rounded(value);
  const text = short === value ? value : `≈ ${short}`;
  if (text.length <= LONGEST_INLINE) setText(target, text);
  else showLong(target, value, text);
  target.title = text !== value && text.length <= LONGEST_INLINE ? value : "";
  return before !== undefined && rounded(before) !== short;
}

function showLong(target, value, text) {
  if (!target.firstElementChild) {
    const details = element("details", "", element("summary"), element("pre"));
    details.addEventListener("toggle", () => showLines(details, exact.get(target)));
    target.replaceChildren(details);
  }
  const count = value.startsWith("[") ? itemsOf(value).length : 0;
  const size = count ? [element("i", "", `${count} item${count === 1 ? "" : "s"}`)] : [];
  target.querySelector("summary").replaceChildren(...size, cut(text, LONGEST_SUMMARY));
  showLines(target.firstElementChild, value);
}

function showLines(details, value) {
  const all = !details.open ? [] : value.startsWith("[") ? itemsOf(value) : [value];
  const lines = all.slice(0, MOST_LINES);
  if (all.length > lines.length) lines.push(`and ${all.length - lines.length} more`);
  details.lastChild.replaceChildren(...lines.map((line) => element("span", "", line)));
}

function itemsOf(list) {
  const items = [];
  let [depth, start] = [0, 1];
  for (const { 0: mark, index } of list.matchAll(PUNCTUATION)) {
    if (mark === "(" || mark === "[") depth++;
    else if (mark === ")" || mark === "]") depth--;
    if ((mark === "," && depth === 1) || (mark === "]" && depth === 0)) {
      items.push(list.slice(start, index).trim());
      start = index + 1;
    }
  }
  return items;
}
