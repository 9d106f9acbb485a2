// Publishes each line of standard input as an event.
import { createInterface } from "node:readline";
import { connectTo } from "./connect.js";

const { connection, client } = await connectTo();
for await (const line of createInterface({ input: process.stdin })) await client.publish("events", line);
await connection.drain();
