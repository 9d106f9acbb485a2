// Creates the streams and the shared consumer, and stores the compiled rules where every router finds them.
import { readFileSync } from "node:fs";
import { AckPolicy } from "@nats-io/jetstream";
import { nanos } from "@nats-io/transport-node";
import { connectTo } from "./connect.js";

const { connection, client, manager } = await connectTo();

await manager.streams.add({ name: "RULES", subjects: ["rules"], max_msgs: 1 });
await manager.streams.add({ name: "EVENTS", subjects: ["events"] });
await manager.streams.add({ name: "ALERTS", subjects: ["alerts.*", "failures"] });
await manager.consumers.add("EVENTS", {
  durable_name: "routers",
  ack_policy: AckPolicy.Explicit,
  ack_wait: nanos(5000),
});
await client.publish("rules", readFileSync("build/rules.celc"));

await connection.drain();
