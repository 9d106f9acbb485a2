import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Playwright's launch options for the browser that `CHROMIUM` names, or else the one on the PATH. */
export function chromiumOptions() {
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error("Install Chromium, or set CHROMIUM to its path");
  return { executablePath, args: ["--disable-gpu", "--disable-quic"] };
}
