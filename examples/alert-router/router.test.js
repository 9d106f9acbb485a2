import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { connectTo } from "./connect.js";

const EVENTS = 1200;
const QUIET = { service: "web", env: "production", severity: "info", message: "fine", metrics: {} };
const KINDS = [
  [QUIET, []],
  [{ ...QUIET, severity: "critical" }, ["alerts.pager"]],
  [{ ...QUIET, service: "db-orders", severity: "critical" }, ["alerts.pager", "alerts.database-team"]],
  [{ ...QUIET, metrics: { latencyMs: 1500 } }, ["alerts.slow-requests"]],
  [{ ...QUIET, message: "401 Unauthorized" }, ["alerts.security"]],
  [{ ...QUIET, severity: "critical", message: undefined }, ["alerts.pager", "failures"]],
];
const events = Array.from({ length: EVENTS }, (_, id) => {
  const [event, subjects] = KINDS[id % KINDS.length];
  return { text: JSON.stringify({ id, ...event }), subjects };
});
events.push({ text: "not JSON", subjects: ["failures"] });

const store = mkdtempSync(join(tmpdir(), "alert-router-"));
const children = [];
after(() => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(store, { recursive: true, force: true, maxRetries: 5 });
});

function start(command, args, NATS_URL) {
  const child = spawn(command, args, { env: { ...process.env, NATS_URL } });
  children.push(child);
  return child;
}

/** Resolves once the child has printed a line that matches, on either stream. */
function printed(child, pattern) {
  return new Promise((resolve, reject) => {
    const lines = [];
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on("line", (line) =>
        pattern.test(line) ? resolve(pattern.exec(line)) : lines.push(line),
      );
    }
    child.on("error", reject).on("close", () => reject(new Error(`${child.spawnargs} ended:\n${lines.join("\n")}`)));
  });
}

test("every event is routed once, although a router is killed", { timeout: 120_000 }, async (t) => {
  const server = start("nats-server", ["-js", "-a", "127.0.0.1", "-p", "-1", "-sd", store]);
  const [, address] = await printed(server, /client connections on (\S+)/);
  const node = (script) => start(process.execPath, [script], address);
  async function finish(script, input) {
    const child = node(script);
    child.stderr.pipe(process.stderr);
    child.stdin.end(input);
    assert.deepEqual(await once(child, "exit"), [0, null]);
  }
  const send = (some) => finish("send.js", some.map(({ text }) => text).join("\n"));

  // The second time is as after a change to the rules.
  await finish("setup.js");
  await finish("setup.js");
  const routers = [node("router.js"), node("router.js"), node("router.js")];
  await Promise.all(routers.map((router) => printed(router, /^ready$/)));

  // While it is stopped the router is still sent events, so it is sure to die with some in hand.
  await send(events.slice(0, 400));
  routers[0].kill("SIGSTOP");
  await send(events.slice(400, 800));
  routers[0].kill("SIGKILL");
  await send(events.slice(800));

  const { connection, client, manager } = await connectTo(address);
  t.after(() => connection.close());
  let progress;
  do {
    await sleep(100, undefined, { signal: t.signal });
    progress = await manager.consumers.info("EVENTS", "routers");
  } while (progress.num_pending + progress.num_ack_pending > 0);
  assert.ok(progress.delivered.consumer_seq > events.length, "some events were delivered again");

  const routed = [];
  for await (const alert of await (await client.consumers.get("ALERTS")).consume()) {
    routed.push(`${alert.subject} ${alert.string()}`);
    if (alert.info.pending === 0) break;
  }
  const expected = events.flatMap(({ text, subjects }) => subjects.map((subject) => `${subject} ${text}`));
  assert.deepEqual(routed.sort(), expected.sort());
  await printed(node("watch.js"), /^failures not JSON$/);
});
