// The text of docs/functions.md.
import { CEL_GO_EXTENSIONS } from "../../src/library/cel-go.js";
import { BINARY_OPERATORS } from "../../src/syntax/operators.js";
import { EXTENSIONS, rowsOf, standard } from "./libraries.js";

const code = (text) => (text.includes("`") ? `\`\` ${text} \`\`` : `\`${text}\``);
const tableRow = (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
const table = (head, rows) => [head, head.map(() => "---"), ...rows].map(tableRow).join("\n");
const link = ({ name }) => `[${code(name)}](#${name})`;

function callOf({ name, isMethod, params }) {
  const [first, ...others] = params;
  const binary = BINARY_OPERATORS.find((operator) => operator.name === name);
  if (binary) return params.join(` ${binary.symbol} `);
  if (/^[-!_]\W*_/.test(name)) return name.split("_").reduce((text, part, i) => text + params[i - 1] + part);
  return isMethod ? `${first}.${name}(${others.join(", ")})` : `${name}(${params.join(", ")})`;
}

const usageOf = (row) => (row.result ? `${code(callOf(row))} → ${code(row.result)}` : `${code(callOf(row))} (macro)`);

function functionTable(library) {
  const groups = new Map();
  for (const row of rowsOf(library)) {
    const key = JSON.stringify([row.name, row.description, row.example]);
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  const rows = [...groups.values()].map((group) => {
    const [{ description, example }] = group;
    return [group.map(usageOf).join("<br>"), description, code(example)];
  });
  return table(["Call", "Result", "Example"], rows);
}

function section(extension) {
  const { name, requires = [], types = {} } = extension;
  const entry = name === "protobuf" ? "`protobuf(registry)` from `cel-wasm/protobuf`." : "From `cel-wasm/ext`.";
  const typeRows = Object.entries(types).map(([type, { description }]) => [code(type), description]);
  return [
    `## ${name}`,
    requires.length > 0 ? `${entry} It brings in ${requires.map(link).join(" and ")}.` : entry,
    ...(typeRows.length > 0 ? [table(["Type", "Value"], typeRows)] : []),
    functionTable(extension),
  ];
}

export function referencePage() {
  const others = EXTENSIONS.filter((extension) => !CEL_GO_EXTENSIONS.includes(extension));
  const blocks = [
    "# Functions",
    "<!-- Generated from the declarations by `npm run reference`. -->",
    "Every operator, function and macro. Each example evaluates to `true`. `T`, `K` and `V` stand for any type, and `e` for a macro's receiver.",
    table(
      ["Library", "Is on"],
      [
        ["[Standard CEL](#standard-cel)", "always"],
        [
          `cel-go's: ${CEL_GO_EXTENSIONS.map(link).join(", ")}`,
          "in `evaluate`, `compile` and the command line; in an `Env` that lists it under `extensions`",
        ],
        [others.map(link).join(", "), "in an `Env` that lists it under `extensions`"],
      ],
    ),
    "To add functions of your own, see [Writing an extension](extensions.md).",
    "## Standard CEL",
    "`&&`, `||` and `? :` are part of the syntax. An operand that decides `&&` or `||` does so even if the other fails.",
    functionTable(standard),
    ...EXTENSIONS.flatMap(section),
  ];
  return `${blocks.join("\n\n")}\n`;
}
