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
/** Looks for a string or a double in a list of the same. Returns 1, 0, or -1 when it meets something else. */
export declare function findItem(list: usize, value: usize): i32;
export declare function items(list: usize): usize;
/** Fills one row for each of `count` elements of a host list. */
export declare function prefetchElements(rows: usize, node: i32, list: usize, from: i32, count: i32): void;
/** Fills in the paths of those rows that begin with a host object. */
export declare function prefetchRows(rows: usize, node: i32, count: i32): void;

/** `cells` holds the arguments' offsets from the frame. Returns a member of `Called`. */
export declare function call(out: usize, index: i32, cells: usize, count: i32, coerce: bool): i32;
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

// Text on the host. A string that is an `i32` is a handle, and offsets count UTF-16 units.

/** Gives the string in this cell its bytes. */
export declare function encodeText(cell: usize, isRemembered: bool): void;
/** Writes the bytes at `to`, and returns how many they are. */
export declare function encodeShortText(text: i32, to: usize): i32;
/** Returns a handle for the string in this cell. */
export declare function decodeText(cell: usize): i32;
export declare function textEquals(a: i32, b: i32): bool;
export declare function compareText(a: i32, b: i32): i32;
export declare function countCodePoints(text: i32): i32;
export declare function hasSurrogates(text: i32): bool;
/** These three may return HOST_CANNOT. */
export declare function hasAffix(text: i32, affix: i32, atEnd: bool): bool;
export declare function findText(text: i32, needle: i32, from: i32): i32;
export declare function countMatches(text: i32, needle: i32): i32;
export declare function concatText(a: i32, b: i32): i32;
export declare function joinText(items: usize, count: i32, separator: i32): i32;
export declare function replaceText(text: i32, needle: i32, replacement: i32): i32;
/** Returns 0 for text beyond ASCII. */
export declare function changeCase(text: i32, toUpper: bool): i32;
export declare function sliceText(out: usize, text: i32, from: i32, to: i32): void;
export declare function trimText(out: usize, text: i32): void;
export declare function splitText(items: usize, text: i32, separator: i32): void;

// Class instances that are read as maps.

/** Returns whether it has written the outcome of `instance == other`: an error, or true. */
export declare function compareInstance(out: usize, instance: usize, other: usize): bool;
/** Returns whether the instance has a text, and `out` is then that. */
export declare function instanceText(out: usize, instance: usize): bool;
