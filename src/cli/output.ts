// Standard output: gathered into large writes, and no faster than its reader.
import { fileError } from "./failure.js";

const BLOCK = 1 << 16;
const NEWLINE = 10;

/** Whoever read the output has stopped, as `head` does. */
export class PipeClosed extends Error {}

export class Output {
  hasFailed = false;
  private block = Buffer.allocUnsafe(BLOCK);
  private size = 0;

  constructor() {
    // Each write's callback gets the same error.
    process.stdout.on("error", () => undefined);
  }

  private reserve(size: number): void {
    if (this.size + size <= this.block.length) return;
    const larger = Buffer.allocUnsafe(Math.max(2 * this.block.length, this.size + size));
    this.block.copy(larger, 0, 0, this.size);
    this.block = larger;
  }

  /** Whether it is time to wait for `flush`. */
  get isFull(): boolean {
    return this.size >= BLOCK;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  write(data: string | Uint8Array): void {
    if (typeof data === "string") {
      this.reserve(data.length < BLOCK ? 3 * data.length : Buffer.byteLength(data));
      this.size += this.block.write(data, this.size);
    } else {
      this.reserve(data.length);
      this.block.set(data, this.size);
      this.size += data.length;
    }
  }

  line(data: string | Uint8Array): void {
    this.write(data);
    this.reserve(1);
    this.block[this.size++] = NEWLINE;
  }

  /** Nothing may be written until this has settled, since the block is used again. */
  async flush(): Promise<void> {
    if (this.size === 0) return;
    const bytes = this.block.subarray(0, this.size);
    this.size = 0;
    try {
      await new Promise<void>((resolve, reject) =>
        process.stdout.write(bytes, (error) => (error ? reject(error) : resolve())),
      );
    } catch (thrown) {
      this.hasFailed = true;
      const { code } = thrown as NodeJS.ErrnoException;
      const isClosed = code === "EPIPE" || code === "EOF" || code === "ECONNRESET";
      throw isClosed ? new PipeClosed() : fileError("write", "standard output", thrown);
    }
  }
}
