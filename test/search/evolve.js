// The child process of the search. It writes a line of JSON before each case, so that its parent can name one that kills it.
import { writeSync } from "node:fs";
import { Choices } from "../property/choices.js";
import { EVALUATING, READING } from "./entry-points.js";
import { grow, mutate, sourceOf } from "./genes.js";
import { JOINING, REPEATING, confirm, measure } from "./measure.js";
import { SEEDS } from "./seeds.js";

/** Cases are tried at this part of the default limits, and the best of them at the defaults. */
const SCALE = 1 / 16;
const CONFIRMING_SHARE = 0.4;
const ENTRIES = [...Object.keys(EVALUATING), ...Object.keys(READING)];

function tell(message) {
  const line = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let done = 0; done < line.length;) done += writeSync(1, line, done);
}

const caseOf = ({ entry, driver, tree }) => ({ entry, driver, body: sourceOf(tree) });

/** What is thrown is a finding: it is reported, and counts as nothing. */
async function attempt(it, goal, act) {
  tell({ trying: it, goal });
  try {
    return await act();
  } catch (thrown) {
    tell({ failure: String(thrown?.stack ?? thrown) });
    return 0;
  }
}

async function confirmAndTell(it, goal, goodEnough) {
  const amount = await attempt(it, goal, () => confirm(it, goal, goodEnough));
  tell({ amount });
  return amount;
}

/** Keeps the best case for each entry point and outermost operation, so that one kind of case cannot crowd out the others. */
class Population {
  #niches = new Map();
  #worst = 0;
  #seeds = [...SEEDS];

  constructor(goal, choose, entries) {
    Object.assign(this, { goal, choose, entries });
  }

  #fittest(rivals) {
    const members = [...this.#niches.values()];
    return Array.from({ length: rivals }, () => this.choose.pick(members)).reduce((a, b) =>
      b.score > a.score ? b : a,
    );
  }

  #placed(tree) {
    const { choose, entries } = this;
    // Most of the work is in evaluating, and the other entry points add to that.
    const evaluating = entries.filter((each) => each in EVALUATING);
    const entry = choose.pick(evaluating.length > 0 && choose.oneIn(2) ? evaluating : entries);
    const drivers = entry in READING ? Object.keys(JOINING) : Object.keys(REPEATING);
    const isKept = entry in EVALUATING && this.goal === "memory" && !choose.oneIn(4);
    return { entry, driver: isKept ? "keep" : choose.pick(drivers), tree };
  }

  #offspring() {
    const { choose } = this;
    if (this.#seeds.length > 0 && !choose.oneIn(3)) {
      const [form] = this.#seeds.splice(choose.below(this.#seeds.length), 1);
      return this.#placed({ type: "dyn", form, operands: [] });
    }
    if (this.#niches.size < 20 || choose.oneIn(3)) return this.#placed(grow(choose, "dyn", 1 + choose.below(2)));
    const parent = this.#fittest(choose.pick([2, 8, 30]));
    if (choose.oneIn(5)) return this.#placed(parent.tree);
    return { ...parent, tree: mutate(choose, parent.tree, this.#fittest(4).tree) };
  }

  async breed() {
    const child = this.#offspring();
    const it = caseOf(child);
    const score = await attempt(it, this.goal, () => measure(it, this.goal, SCALE));
    const niche = `${child.entry} ${child.tree.form}`;
    if (score > (this.#niches.get(niche)?.score ?? 0)) this.#niches.set(niche, { ...child, score, isConfirmed: false });
  }

  /** Mostly the best case that is not confirmed; else a lesser one, whose work may grow faster than its size. */
  async confirmOne() {
    const open = [...this.#niches.values()].filter(({ isConfirmed }) => !isConfirmed).sort((a, b) => b.score - a.score);
    const member = open.at(this.choose.oneIn(3) ? this.choose.below(1 + (open.length >> 2)) : 0);
    if (!member) return;
    member.isConfirmed = true;
    member.score = await confirmAndTell(caseOf(member), this.goal, this.#worst / 2);
    this.#worst = Math.max(this.#worst, member.score);
  }
}

async function evolve({ seed, deadline, entry }) {
  const choose = Choices.seeded(seed || 1, Infinity);
  const entries = ENTRIES.filter((name) => new RegExp(entry).test(name));
  if (entries.length === 0) throw new Error(`No entry point matches "${entry}". They are ${ENTRIES.join(", ")}`);
  const populations = ["time", "memory"].map((goal) => new Population(goal, choose, entries));
  const spent = new Map(populations.map((each) => [each, { breeding: 0, confirming: 0 }]));
  const totalOf = (population) => spent.get(population).breeding + spent.get(population).confirming;
  while (Date.now() < deadline) {
    const population = populations.reduce((a, b) => (totalOf(b) < totalOf(a) ? b : a));
    const own = spent.get(population);
    const isConfirming = own.breeding > 1000 && own.confirming < CONFIRMING_SHARE * totalOf(population);
    const started = performance.now();
    await (isConfirming ? population.confirmOne() : population.breed());
    own[isConfirming ? "confirming" : "breeding"] += performance.now() - started + 1;
  }
}

const job = JSON.parse(process.argv[2]);
if (job.cases) for (const { goal, ...it } of job.cases) await confirmAndTell(it, goal, job.goodEnough);
else await evolve(job);
