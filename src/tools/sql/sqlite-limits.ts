// What SQLite holds against its limits on the depth of an expression and on the length of a compiled statement.

const TOKEN = /`[^`]*`|'[^']*'|\w+\(?|->>|<>|<=|>=|\|\||\S/g;
const OPERATOR = /^(?:[-+*/%<>=.]|->>|<>|<=|>=|\|\||IS|NOT|IN|COLLATE|BETWEEN)$/;
const SEPARATOR = /^(?:,|WHEN|THEN|ELSE|SELECT|FROM|WHERE|AS)$/;

interface Depth {
  /** The height of the tree. */
  height: number;
  /** What its subqueries add. SQLite counts each again, on top of the whole expression that holds it. */
  nested: number;
}

/** Reads up to the `)` or END that closes a group. It takes each operator to add a level. */
function readGroup(tokens: Iterator<string>): Depth {
  let [height, nested, fromDepth] = [0, 0, 0];
  let [junctions, tallest, operators, operand] = [0, 0, 0, 1];
  let [isQuery, isInFrom] = [false, false];
  for (
    let token = tokens.next().value;
    token !== undefined && token !== ")" && token !== "END";
    token = tokens.next().value
  ) {
    if (token === "CASE" || token.endsWith("(")) {
      const inner = readGroup(tokens);
      if (isInFrom) fromDepth = Math.max(fromDepth, token === "(" ? inner.nested : inner.height + inner.nested);
      else {
        operand = Math.max(operand, inner.height + (token === "(" ? 0 : 1));
        nested = Math.max(nested, inner.nested);
      }
    } else if (token === "AND" || token === "OR") [junctions, operators, operand] = [junctions + 1, 0, 1];
    else if (OPERATOR.test(token)) operators++;
    else if (SEPARATOR.test(token)) {
      [junctions, tallest, operators, operand] = [0, 0, 0, 1];
      isQuery ||= token === "SELECT";
      if (token === "FROM" || token === "WHERE") isInFrom = token === "FROM";
    }
    tallest = Math.max(tallest, operators + operand);
    height = Math.max(height, junctions + tallest);
  }
  return isQuery ? { height: height + 1, nested: Math.max(height + nested, fromDepth) } : { height, nested };
}

/** About how many instructions of SQLite's virtual machine the condition compiles to. */
export function instructionCount(sql: string): number {
  let count = 0;
  for (const token of sql.match(TOKEN) ?? []) {
    if (token === "SELECT" || token === "IN" || token === "json_each(") count += 8;
    else if (!"(),.".includes(token)) count += token === "->>" ? 3 : 1;
  }
  return count;
}

/** An upper bound. */
export function expressionDepth(sql: string): number {
  const { height, nested } = readGroup((sql.match(TOKEN) ?? []).values());
  return height + nested;
}
