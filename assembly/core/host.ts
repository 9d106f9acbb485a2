// What the VM asks of JavaScript. `bindings/host/imports.ts` answers.

/** Ends the evaluation by throwing through the VM. */
export declare function exceed(limit: i32): void;
export declare function rejectJson(fault: i32, offset: i32): void;
export declare function grown(): void;

export declare function variable(out: usize, node: i32): void;
/** Writes the entry or Missing; with `testOnly`, a bool. */
export declare function entry(out: usize, owner: usize, key: usize, testOnly: bool): void;
export declare function mapSize(out: usize, map: usize): void;
export declare function mapKeys(out: usize, map: usize): void;
export declare function item(out: usize, list: usize, index: i32): void;
export declare function items(list: usize): usize;
/** Fills one row for each of `count` elements of a host list. */
export declare function project(rows: usize, node: i32, list: usize, from: i32, count: i32): void;
/** Fills in the paths of those rows that begin with a host object. */
export declare function projectRows(rows: usize, node: i32, count: i32): void;

/** `cells` holds the arguments' offsets from the frame. Returns whether they fit the overload. */
export declare function call(out: usize, index: i32, cells: usize, count: i32, coerce: bool): bool;
export declare function objectsEqual(out: usize, a: usize, b: usize): void;
export declare function objectIsZero(object: usize): bool;
/** Writes the type of an object or of a map with a declared name, and returns whether it did. */
export declare function namedType(out: usize, value: usize): bool;

/** `verb` is a character of `format`, or 0 for `string()`. */
export declare function formatScalar(out: usize, value: usize, verb: i32, precision: i32): void;
/** Leaves `out` absent when the text is no number. */
export declare function parseDouble(out: usize, text: usize, size: i32): void;
/** Seconds east of UTC, or NaN for an unknown zone. */
export declare function zoneOffset(zone: usize, seconds: f64): f64;

export declare function trace(value: usize, id: i32): void;
export declare function ruleFailed(error: usize): void;
