import type { IssueCode } from "../../bindings/base/errors.js";
import type { Span } from "../../bindings/base/source.js";
import { Issues } from "./issues.js";

/** For a pass that only looks round: issues are counted and passed over, but for one that nothing can follow. */
export class QuietIssues extends Issues {
  count = 0;

  override report(): void {
    this.count++;
  }

  override stop(code: IssueCode, summary: string, span: Span): never {
    return new Issues(this.source).stop(code, summary, span);
  }
}
