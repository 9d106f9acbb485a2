// Prints each alert and failure, from the first.
import { connectTo } from "./connect.js";

const { client } = await connectTo();
const consumer = await client.consumers.get("ALERTS");
for await (const alert of await consumer.consume()) console.log(alert.subject, alert.string());
