// The lines that were typed in earlier sessions. A file that cannot be used costs only the history.
import { readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const HISTORY_SIZE = 1000;

function historyPath(): string {
  return process.env.CEL_HISTORY ?? join(homedir(), ".cel_history");
}

/** The latest first, as `readline` has them. */
export function readHistory(): string[] {
  try {
    return readFileSync(historyPath(), "utf8").split(/\r?\n/).filter(Boolean).slice(-HISTORY_SIZE).reverse();
  } catch {
    return [];
  }
}

export function writeHistory(lines: readonly string[]): void {
  try {
    writeFileSync(historyPath(), `${lines.toReversed().join("\n")}\n`, { mode: 0o600 });
  } catch {
    return;
  }
}
