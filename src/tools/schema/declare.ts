// Writes inferred shapes as an Env's declarations, and names the records that need a name.
import type { TypeSpec } from "../../../bindings/code/declarations.js";
import { STRUCTURE } from "../../check/derived-types.js";
import { type Described, type RecordShape, type Shape, spellShape } from "./shapes.js";

/** What `fromSchema` gives: options for `new Env` or `env.extend`. */
export interface SchemaDeclarations {
  variables: Record<string, TypeSpec>;
  types: Record<string, { fields: Record<string, TypeSpec>; description?: string }>;
  /** Of a variable by its name, and of a field by its path from a variable or a type: `"Address.city"`. */
  descriptions: Record<string, string>;
}

/** A record with a longer path is named. That bounds the recursion, and the keys of its fields' descriptions. */
const MAX_PATH_LENGTH = 200;
const MAX_NAME_LENGTH = 80;

/** No built-in type begins with a capital, and a name with a dot could pose as a field of a variable. */
function pascalCase(text: string): string {
  const words = text.slice(0, MAX_NAME_LENGTH).match(/[A-Za-z\d]+/g) ?? [];
  const name = words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
  return /^[A-Z]/.test(name) ? name : `Object${name}`;
}

/** FNV-1a, as five letters and digits. */
function shortHash(texts: Iterable<string>): string {
  let hash = 0x811c9dc5;
  for (const text of texts)
    for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x1000193);
  return ((hash >>> 0) % 36 ** 5).toString(36).padStart(5, "0");
}

class Declarer {
  /** For each record, the one that stands for all that are written alike. */
  private readonly canonical = new Map<RecordShape, RecordShape>();
  private readonly needsName = new Set<RecordShape>();
  private readonly names = new Map<RecordShape, string>();
  /** How many records have wanted each name. */
  private readonly nameCounts = new Map<string, number>();
  private readonly descriptions = new Map<string, string>();
  private readonly prefix: string;
  /** Ends each name that we make up, so that the types of different schemas can share an Env. */
  private readonly suffix: string;

  constructor(records: readonly RecordShape[], prefix: string) {
    this.prefix = prefix;
    const structures = this.mergeEqual(records);
    this.suffix = `_${shortHash(structures)}`;
  }

  /**
   * Zod writes a schema out again wherever it is used. Merging the copies lets `owner in editors` compile.
   * Gives a text for the structure of each distinct record.
   */
  private mergeEqual(records: readonly RecordShape[]): string[] {
    const byContent = new Map<string, RecordShape>();
    const structures: string[] = [];
    const idOf = (record: RecordShape): string => String((this.canonical.get(record) ?? record).id);
    // One long description may belong to many fields, so each is numbered.
    const texts = new Map<string | undefined, number>();
    const numberOf = (text: string | undefined): number => texts.get(text) ?? texts.set(text, texts.size).size - 1;
    // A record comes before those in its fields, so going backwards merges the inner ones first.
    for (const record of [...records].reverse()) {
      const fields = [...record.fields];
      const structure = JSON.stringify(fields.map(([name, { shape }]) => [name, spellShape(shape, idOf)]));
      const labels = [record.definedName, ...fields.map(([, { description }]) => description)];
      const content = structure + String(labels.map(numberOf));
      if (!byContent.has(content)) structures.push(structure);
      const kept = byContent.get(content) ?? record;
      byContent.set(content, kept);
      this.canonical.set(record, kept);
    }
    return structures;
  }

  /** Only a record that is used once, and as the whole type of a field or a variable, can be written in place. */
  private findNamed(roots: Iterable<Shape>): void {
    const reached = new Set<RecordShape>();
    const visit = (shape: Shape, isWhole: boolean): void => {
      if ("of" in shape) return visit(shape.of, false);
      if (shape.kind !== "record") return;
      const record = this.canonical.get(shape) as RecordShape;
      if (!isWhole || reached.has(record) || record.definedName !== undefined) this.needsName.add(record);
      reached.add(record);
    };
    for (const root of roots) visit(root, true);
    for (const { fields } of reached) for (const { shape } of fields.values()) visit(shape, true);
  }

  private readonly nameOf = (shape: RecordShape): string => {
    const record = this.canonical.get(shape) as RecordShape;
    let name = this.names.get(record);
    if (name !== undefined) return name;
    const { definedName, nameHint } = record;
    const wanted = this.prefix + pascalCase(definedName ?? nameHint) + (definedName === undefined ? this.suffix : "");
    const count = (this.nameCounts.get(wanted) ?? 0) + 1;
    this.nameCounts.set(wanted, count);
    name = count === 1 ? wanted : `${wanted}_${count}`;
    this.names.set(record, name);
    return name;
  };

  private specOf({ shape, description }: Described, path: string): TypeSpec {
    if (description !== undefined) this.descriptions.set(path, description);
    const record = shape.kind === "record" ? this.canonical.get(shape) : undefined;
    const isInPlace = record && !this.needsName.has(record) && path.length <= MAX_PATH_LENGTH;
    return isInPlace ? this.specsOf(record.fields, `${path}.`) : spellShape(shape, this.nameOf);
  }

  private specsOf(fields: ReadonlyMap<string, Described>, pathPrefix: string): Record<string, TypeSpec> {
    return Object.fromEntries([...fields].map(([name, field]) => [name, this.specOf(field, pathPrefix + name)]));
  }

  /** The same text for the same type, whichever of its inner records are in place or have made-up names. */
  private structureOf(root: RecordShape): string {
    const numbers = new Map([[root, 0]]);
    const labelOf = (shape: RecordShape): string => {
      const record = this.canonical.get(shape) as RecordShape;
      if (record.definedName !== undefined) return this.nameOf(record);
      return String(numbers.get(record) ?? numbers.set(record, numbers.size).size - 1);
    };
    const texts: string[] = [];
    for (const { fields } of numbers.keys()) {
      const sorted = [...fields].sort(([a], [b]) => (a < b ? -1 : 1));
      texts.push(JSON.stringify(sorted.map(([name, { shape }]) => [name, spellShape(shape, labelOf)])));
    }
    return texts.join();
  }

  declare(roots: readonly Shape[], variables: ReadonlyMap<string, Described>): SchemaDeclarations {
    this.findNamed(roots);
    const specs = this.specsOf(variables, "");
    const types: SchemaDeclarations["types"] = {};
    // Writing a type's fields may name further records, which this loop then reaches.
    for (const [record, name] of this.names) {
      const { fields, description } = record;
      types[name] = { fields: this.specsOf(fields, `${name}.`), ...(description !== undefined && { description }) };
      Object.defineProperty(types[name], STRUCTURE, { value: () => this.structureOf(record) });
    }
    return { variables: specs, types, descriptions: Object.fromEntries(this.descriptions) };
  }
}

/** `roots` are the shapes of the variables, but only once where several variables name the whole. */
export function declare(
  records: readonly RecordShape[],
  roots: readonly Shape[],
  variables: ReadonlyMap<string, Described>,
  prefix: string,
): SchemaDeclarations {
  return new Declarer(records, prefix).declare(roots, variables);
}
