// A host's own AbortSignal goes in, and comes out as one.
import { Env } from "cel-wasm";

const env = new Env({
  functions: {
    async "get(string): string"(url: string) {
      return (await fetch(url, { signal: this.signal ?? null })).text();
    },
  },
});
export const lines = env.compile("a").evaluateJsonLines(new ReadableStream<Uint8Array>());
export const body = env.compile("get(url)").evaluateAsync({ url: "/" }, { signal: AbortSignal.timeout(1000) });
