import { compile } from "cel-wasm";
import { JSON_RULE, documentsOf } from "../classes/json.js";

const CHUNK = 65_536;
const text = Buffer.concat(documentsOf(1000).flatMap((document) => [document, Buffer.from("\n")]));
let bytes = 0;

/** Fresh chunks, as a socket gives them. They end in the middle of lines. */
async function* chunks() {
  while (bytes < 1e9) {
    for (let at = 0; at < text.length; at += CHUNK) yield Buffer.from(text.subarray(at, at + CHUNK));
    bytes += text.length;
  }
}

const start = performance.now();
let lines = 0;
for await (const outcome of compile(JSON_RULE).evaluateJsonLines(chunks())) {
  if (!outcome.ok) throw outcome.error;
  lines++;
}
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ bytes, lines, seconds, peak: process.resourceUsage().maxRSS * 1024 }));
