// Draws each class's gain over the peer as a bar, on a logarithmic scale.
import { ratio } from "./table.js";

const WIDTH = 720;
const LABELS = 190;
const ROW = 30;
const TOP = 56;
const TICKS = [0.1, 0.3, 1, 3, 10, 30, 100];

const xOf = (gain) =>
  Math.round(LABELS + ((WIDTH - LABELS - 50) * Math.log(gain / TICKS[0])) / Math.log(TICKS.at(-1) / TICKS[0]));

function bar({ title, gain }, i) {
  const y = TOP + i * ROW;
  const [from, to] = [xOf(Math.min(gain, 1)), xOf(Math.max(gain, 1))];
  return `<text x="${LABELS - 12}" y="${y + 15}" text-anchor="end">${title}</text>
<rect x="${from}" y="${y}" width="${to - from}" height="20" rx="2" fill="${gain >= 1 ? "#2563eb" : "#d97706"}"/>
<text x="${to + 6}" y="${y + 15}" font-weight="600">${ratio(gain)}</text>`;
}

export function chart(summaries) {
  const bottom = TOP + summaries.length * ROW;
  const ticks = TICKS.map(
    (tick) => `<path d="M${xOf(tick)} ${TOP - 8}V${bottom}" stroke="${tick === 1 ? "#475569" : "#e2e8f0"}"/>
<text x="${xOf(tick)}" y="${bottom + 18}" text-anchor="middle" fill="#64748b">${tick}x</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 32}" font-family="system-ui, sans-serif" font-size="13" fill="#0f172a">
<rect width="100%" height="100%" rx="6" fill="#fff"/>
<text x="20" y="28" font-size="15" font-weight="600">Speed of cel-wasm over @marcbachmann/cel-js (1x is the same speed)</text>
${[...ticks, ...summaries.map(bar)].join("\n")}
</svg>
`;
}
