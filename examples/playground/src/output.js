// Shows an outcome. Whatever comes from an expression or its input is only ever set as text.
const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function toneOf(value) {
  if (value === "true" || value === "false") return `is-${value}`;
  return value.startsWith("error") ? "is-error" : "";
}

function stepOf(text) {
  const [, source, value, skipped] = /^(.*?)(?: {2}→ {2}(.*)| {2}\((not evaluated)\))?$/s.exec(text);
  const step = element("div", value === undefined ? "step is-aside" : "step", element("code", "", source));
  if (value ?? skipped) step.append(" ", element("samp", toneOf(value ?? ""), value ?? skipped));
  return element("li", "", step);
}

/** Turns the drawn tree into nested lists, which wrap on a phone and which a screen reader can walk. */
function treeOf(explanation) {
  const lists = [element("ul", "")];
  for (const line of explanation.split("\n")) {
    const [branches] = /^[│├└─ ]*/.exec(line);
    const depth = Math.min(Math.ceil(branches.length / 3), lists.length);
    lists[depth] ??= lists[depth - 1].lastChild.appendChild(element("ul", ""));
    lists.length = depth + 1;
    lists[depth].append(stepOf(line.slice(branches.length)));
  }
  return lists[0];
}

export function showOutcome({ value, error, type, cost, explanation, bytecode }) {
  const text = error ?? value ?? "";
  // A screen reader announces each change.
  if (byId("result").textContent !== text) byId("result").textContent = text;
  byId("result").className = error ? "is-error" : toneOf(text);
  byId("facts").hidden = type === undefined;
  byId("type").textContent = type;
  byId("cost").textContent = cost?.toLocaleString("en");
  byId("explanation").replaceChildren(explanation ? treeOf(explanation) : "");
  byId("bytecode").textContent = bytecode;
}

export function setUpTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  function select(chosen) {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
    chosen.focus();
  }
  tabs.forEach((tab, i) => {
    tab.addEventListener("click", () => select(tab));
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) select(tabs.at((i + step) % tabs.length));
    });
  });
}
