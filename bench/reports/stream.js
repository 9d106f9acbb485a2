// Streams a gigabyte of JSON Lines in a process of its own, whose peak memory is then the stream's.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { table } from "../table.js";

const TARGET_MEGABYTES = 150;

export function stream() {
  const child = fileURLToPath(new URL("stream-child.js", import.meta.url));
  const { bytes, lines, seconds, peak } = JSON.parse(execFileSync(process.execPath, [child], { encoding: "utf8" }));
  const figures = [
    `${(bytes / 1e6 / seconds).toFixed(0)} MB/s`,
    `${(peak / 1e6).toFixed(0)} MB`,
    `${TARGET_MEGABYTES} MB`,
  ];
  const row = [
    `${(bytes / 1e9).toFixed(1)} GB, ${lines.toLocaleString("en")} lines`,
    ...figures,
    peak / 1e6 < TARGET_MEGABYTES ? "yes" : "NO",
  ];
  return table(["JSON Lines", "speed", "peak memory", "target", "met"], [row]);
}
