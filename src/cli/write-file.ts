// Replaces a file in one step, so that a full disk or an interruption cannot leave half of it.
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { fileError } from "./failure.js";
import { statOf } from "./input/files.js";

function replace(path: string, content: string | Uint8Array, old: fs.Stats): void {
  const target = fs.realpathSync(path);
  fs.accessSync(target, fs.constants.W_OK);
  const temporary = join(dirname(target), `.cel-${process.pid}-${Date.now()}`);
  try {
    fs.writeFileSync(temporary, content, { flag: "wx", mode: old.mode, flush: true });
    if (process.getuid?.() === 0) fs.chownSync(temporary, old.uid, old.gid);
    fs.chmodSync(temporary, old.mode);
    fs.renameSync(temporary, target);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

export function writeFile(path: string, content: string | Uint8Array): void {
  const old = statOf(path);
  try {
    if (old?.isFile()) return replace(path, content, old);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, content);
  } catch (thrown) {
    throw fileError("write", path, thrown);
  }
}
