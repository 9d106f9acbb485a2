import { jetstream, jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";

export async function connectTo(servers = process.env.NATS_URL ?? "127.0.0.1:4222") {
  const connection = await connect({ servers });
  return { connection, client: jetstream(connection), manager: await jetstreamManager(connection) };
}
