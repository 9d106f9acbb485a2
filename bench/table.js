// Results as Markdown, which reads well in a terminal too.

export function duration(nanoseconds) {
  if (nanoseconds === undefined) return "";
  const [unit, size] = nanoseconds >= 1e6 ? ["ms", 1e6] : nanoseconds >= 1e3 ? ["µs", 1e3] : ["ns", 1];
  return `${Number((nanoseconds / size).toPrecision(3))} ${unit}`;
}

export function ratio(value) {
  return Number.isFinite(value) ? `${value.toFixed(value < 1 ? 2 : value < 100 ? 1 : 0)}x` : "";
}

/** The first column is text, and the others are figures. */
export function table(heads, rows) {
  const widths = heads.map((head, i) => Math.max(head.length, 4, ...rows.map((row) => row[i].length)));
  const line = (cells) =>
    `| ${cells.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join(" | ")} |`;
  const rule = widths.map((width, i) => (i === 0 ? "-".repeat(width) : `${"-".repeat(width - 1)}:`));
  return [heads, rule, ...rows].map(line).join("\n");
}
