import { CelCompileError, format } from "cel-wasm";
import { expressionEditor, inputEditor, markIssues, setText, textOf } from "./editors.js";
import { EXAMPLES } from "./examples.js";
import { setUpTabs, showOutcome } from "./output.js";
import { Session } from "./session.js";

const PAUSE_IN_TYPING = 120;
const [picker, status] = ["examples", "shared"].map((id) => document.getElementById(id));

let session;
let timer;

const currentSession = () => (session ??= new Session(textOf(input)));
const expression = expressionEditor(document.getElementById("expression"), changed, (source, position) =>
  currentSession().complete(source, position),
);
const input = inputEditor(document.getElementById("input"), () => {
  session = undefined;
  changed();
});

function changed() {
  picker.value = "";
  status.textContent = "";
  clearTimeout(timer);
  timer = setTimeout(run, PAUSE_IN_TYPING);
}

function run() {
  clearTimeout(timer);
  const outcome = currentSession().run(textOf(expression));
  markIssues(expression, outcome.issues);
  showOutcome(outcome);
}

function open(example) {
  setText(expression, example.expression);
  setText(input, example.input);
  picker.value = example.name ?? "";
  run();
}

/** The link holds both texts after its `#`, so no server sees them. */
function openLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  open(link.has("expression") ? { expression: link.get("expression"), input: link.get("input") ?? "" } : EXAMPLES[0]);
}

async function share() {
  history.replaceState(null, "", `#${new URLSearchParams({ expression: textOf(expression), input: textOf(input) })}`);
  try {
    await navigator.clipboard.writeText(location.href);
    status.textContent = "Link copied";
  } catch {
    status.textContent = "The link is in the address bar";
  }
}

function formatExpression() {
  const room = expression.contentDOM.clientWidth / expression.defaultCharacterWidth;
  try {
    setText(expression, format(textOf(expression), { width: Math.max(30, Math.floor(room) - 3) }));
  } catch (error) {
    // A syntax error is on show already.
    if (!(error instanceof CelCompileError)) throw error;
  }
}

picker.append(...EXAMPLES.map(({ name }) => new Option(name)));
picker.addEventListener("change", () => open(EXAMPLES.find(({ name }) => name === picker.value)));
document.getElementById("share").addEventListener("click", share);
document.getElementById("format").addEventListener("click", formatExpression);
addEventListener("hashchange", openLink);
setUpTabs();
openLink();
