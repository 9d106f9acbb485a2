import { formatCel } from "cel-wasm/codemirror";
import { expressionEditor, jsonEditor, setText, textOf, useSession } from "./editors.js";
import { EXAMPLES } from "./examples.js";
import { linkTo, linkedExample } from "./link.js";
import { setUpTabs, showOutcome } from "./output.js";
import { Session } from "./session.js";

const PAUSE_IN_TYPING = 120;
const byId = (id) => document.getElementById(id);
const [picker, status] = ["examples", "shared"].map(byId);

let session;
let timer;

const expression = expressionEditor(byId("expression"), changed);
const input = jsonEditor(byId("input"), sessionChanged, "{}");
const declarations = jsonEditor(byId("declarations"), sessionChanged, '{"variables": {"age": "int"}}');

function sessionChanged() {
  session = undefined;
  changed();
}

function changed() {
  picker.value = "";
  status.textContent = "";
  clearTimeout(timer);
  timer = setTimeout(run, PAUSE_IN_TYPING);
}

function run() {
  clearTimeout(timer);
  if (!session) useSession(expression, (session = new Session(textOf(input), textOf(declarations))));
  showOutcome(session.run(textOf(expression)));
}

function open(example) {
  setText(expression, example.expression);
  setText(input, example.input);
  setText(declarations, example.declarations ?? "");
  picker.value = example.name ?? "";
  run();
}

async function share() {
  const texts = { expression: textOf(expression), input: textOf(input), declarations: textOf(declarations) };
  history.replaceState(null, "", linkTo(texts));
  try {
    await navigator.clipboard.writeText(location.href);
    status.textContent = "Link copied";
  } catch {
    status.textContent = "The link is in the address bar";
  }
}

function formatExpression() {
  const room = expression.contentDOM.clientWidth / expression.defaultCharacterWidth;
  formatCel(expression, { width: Math.max(30, Math.floor(room) - 3) });
}

picker.append(...EXAMPLES.map(({ name }) => new Option(name)));
picker.addEventListener("change", () => open(EXAMPLES.find(({ name }) => name === picker.value)));
byId("share").addEventListener("click", share);
byId("format").addEventListener("click", formatExpression);
addEventListener("hashchange", () => open(linkedExample()));
setUpTabs();
open(linkedExample());
