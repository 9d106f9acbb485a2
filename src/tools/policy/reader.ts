// Reads the parts of a YAML tree by the shape that they should have, and reports those that have another.
import type { IssueCode } from "../../../bindings/base/errors.js";
import type { Span } from "../../../bindings/base/source.js";
import { shown, suggestion } from "../../check/diagnostics.js";
import type { Issues } from "../../syntax/issues.js";
import type { YamlEntry, YamlScalar, YamlValue } from "./yaml.js";

const KINDS = { scalar: "a single value", list: "a list", map: "a map" };

export const QUALIFIED_NAME = /^[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*$/;

export function isNull(value: YamlValue): boolean {
  return value.kind === "scalar" && value.style === "plain" && /^(?:|~|null|Null|NULL)$/.test(value.text);
}

/** A map with known keys. What is missing or has the wrong shape is reported, and read as absent. */
export class Section<Key extends string = string> {
  /** Where the map begins: its first key, if it has one. */
  readonly span: Span;
  readonly #issues: Issues;
  readonly #code: IssueCode;
  readonly #what: string;
  readonly #entries: ReadonlyMap<string, YamlEntry>;
  /** A key that is missing here is most likely the mistake that was reported already. */
  #hasMistake = false;

  /** `what` names the map in a sentence, as in "a choice". */
  constructor(issues: Issues, code: IssueCode, value: YamlValue, what: string, keys: readonly Key[]) {
    this.#issues = issues;
    this.#code = code;
    this.#what = what;
    this.#entries = value.kind === "map" ? value.entries : new Map();
    const first: Span | undefined = this.#entries.values().next().value?.key;
    this.span = first && first.start >= value.start ? first : value;
    if (value.kind !== "map" && !isNull(value)) {
      this.report(`${what} is a map with keys such as ${keys.slice(0, 2).join(" and ")}, not ${KINDS[value.kind]}`);
      this.#hasMistake = true;
    }
    for (const [name, { key }] of this.#entries) {
      if (keys.includes(name as Key)) continue;
      const hint = suggestion(name, keys);
      this.report(`${what} has no key ${shown(name)}${hint.endsWith("?") ? hint : `; it has ${keys.join(", ")}`}`, key);
      this.#hasMistake = true;
    }
  }

  report(summary: string, span = this.span): undefined {
    this.#issues.report(this.#code, summary, span);
  }

  reportMissing(keys: string): undefined {
    if (!this.#hasMistake) this.report(`${this.#what} needs ${keys}`);
  }

  entry(key: Key): YamlEntry | undefined {
    return this.#entries.get(key);
  }

  /** A null is absent, as it is in cel-go. */
  value(key: Key): YamlValue | undefined {
    const value = this.entry(key)?.value;
    return value && !isNull(value) ? value : undefined;
  }

  asScalar(value: YamlValue, what: string): YamlScalar | undefined {
    return value.kind === "scalar" ? value : this.report(`${what} is ${KINDS.scalar}, not ${KINDS[value.kind]}`, value);
  }

  scalar(key: Key): YamlScalar | undefined {
    const value = this.value(key);
    return value && this.asScalar(value, `'${key}'`);
  }

  required(key: Key): YamlScalar | undefined {
    return this.value(key) ? this.scalar(key) : this.reportMissing(`'${key}'`);
  }

  /** With the words for a bool that cel-go's YAML reader takes. */
  flag(key: Key): boolean {
    const scalar = this.scalar(key);
    if (!scalar || /^(?:false|no|off|n)$/i.test(scalar.text)) return false;
    if (!/^(?:true|yes|on|y)$/i.test(scalar.text))
      this.report(`'${key}' is true or false, not ${shown(scalar.text)}`, scalar);
    return true;
  }

  integer(key: Key): number | undefined {
    const scalar = this.required(key);
    if (!scalar) return undefined;
    if (/^-?(?:0|[1-9]\d{0,14})(?:\.0+)?$/.test(scalar.text)) return Number(scalar.text);
    return this.report(`'${key}' is a whole number, not ${shown(scalar.text)}`, scalar);
  }

  list(key: Key): readonly YamlValue[] {
    const value = this.value(key);
    if (value?.kind === "list") return value.items;
    if (value) this.report(`'${key}' is a list, not ${KINDS[value.kind]}; begin each item with '- '`, value);
    return [];
  }

  scalars(key: Key): YamlScalar[] {
    return this.list(key).flatMap((item) => this.asScalar(item, `an item of '${key}'`) ?? []);
  }

  asSection<Inner extends string>(value: YamlValue, what: string, keys: readonly Inner[]): Section<Inner> {
    return new Section(this.#issues, this.#code, value, what, keys);
  }

  section<Inner extends string>(key: Key, keys: readonly Inner[]): Section<Inner> | undefined {
    const value = this.value(key);
    return value && this.asSection(value, `'${key}'`, keys);
  }

  sections<Inner extends string>(key: Key, what: string, keys: readonly Inner[]): Section<Inner>[] {
    return this.list(key).map((item) => this.asSection(item, what, keys));
  }
}
