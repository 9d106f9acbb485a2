// One router. Start as many as the load needs, on any machines.
import { CelEvalError, load } from "cel-wasm/runtime";
import { connectTo } from "./connect.js";

const { client, manager } = await connectTo();
const rules = load((await manager.streams.getMessage("RULES", { last_by_subj: "rules" })).data);

/** An event's bytes go to the VM as they are, and are never parsed into objects. */
function subjectsFor(event) {
  try {
    const { matched, errors } = rules.matchJson(event.data);
    for (const { id, error } of errors) console.error(`event ${event.seq}, rule ${id}: ${error.summary}`);
    return [...matched.map((id) => `alerts.${id}`), ...(errors.length > 0 ? ["failures"] : [])];
  } catch (error) {
    if (!(error instanceof CelEvalError)) throw error;
    console.error(`event ${event.seq}: ${error.summary}`);
    return ["failures"];
  }
}

const consumer = await client.consumers.get("EVENTS", "routers");
const events = await consumer.consume({ max_messages: 50 });
console.log("ready");

for await (const event of events) {
  // If this process dies before the ack, another gets the event. The id lets the server drop what is then sent twice.
  const send = (subject) => client.publish(subject, event.data, { msgID: `${event.seq} ${subject}` });
  await Promise.all(subjectsFor(event).map(send));
  event.ack();
}
