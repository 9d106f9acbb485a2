// How values and tables lie in Wasm memory. Both languages read this file, so it holds only enums.

/** The low byte of a cell's header. The comment gives the rest: header bits 8-31, size, low, high. */
export enum Tag {
  Absent, // no value: an unused argument, an unevaluated binding
  Null,
  Bool, // header: 1 when true
  Int, // payload: i64
  Uint, // payload: u64
  Double, // payload: f64
  Adaptive, // payload: f64; a JavaScript number that gets along with ints
  String, // header: bytes less units; size: bytes, or units while low is 0; low: address; high: handle, ~literal or 0
  Bytes, // size: bytes; low: address
  List, // header: type id; size: count; low: items, 0 until loaded; high: handle, -(JSON source), or 0
  Map, // header: type id; low: table (size: 1 + its shape, or 0), or 0 and high: handle (size: a HostMap)
  Timestamp, // size: nanoseconds; payload: seconds
  Duration, // payload: nanoseconds
  Type, // its name, laid out as a string
  Optional, // low: address of the value's cell, 0 for none
  Object, // high: handle of a message or an opaque value, whose type is at the next handle
  Unmatched, // an input string that equals none of the literals it is compared with
  // From here on a cell is not a value.
  Unknown,
  Error, // header: Fault; size: instruction; low: details or handle; high: plan node
  // From here on a cell is an input slot that must be resolved before use.
  Missing, // header: plan node
  Pending, // header: plan node
  PendingTest, // header: plan node
  PendingItem, // header: the list's type id; size: index; high: the list's handle
}

/** What kind of object a map on the host is. A positive number is 1 + the index of a plain object in the handle's array. */
export enum HostMap {
  Plain = 0,
  Other = -1,
}

/** Byte offsets within a 16-byte cell. The payload overlays low and high. */
export enum Layout {
  Header = 0,
  Size = 4,
  Payload = 8,
  Low = 8,
  High = 12,
  Cell = 16,
  TagBits = 8,
  False = 2,
  True = 258,
  TableEntries = 8, // in a map's table: the address of its keys and values
  MaxId = 0xffffff,
  MaxRopeParts = 32, // the host joins more strings than this into a flat one
}

/** Addresses of everything that belongs to the running evaluation. One copy saves or restores it. */
export enum State {
  Start = 64,
  Heap = 64, // next free byte of the arena
  Ceiling = 68, // the arena may reach this without growing or passing its limit
  MemoryEnd = 72, // the arena's limit
  DataDepth = 76,
  Budget = 80, // f64
  Spent = 88, // f64
  Serial = 96, // u64; stamps what a frame caches for one evaluation
  SpentAtSite = 104, // f64; the cost before the instruction at Site began
  Site = 112, // the last instruction that left the fast path
  ErrorJumpOffset = 116, // 0 until an error is held back, then Test.ErrorPairOffset
  Frame = 120,
  LoopStarts = 124,
  JsonStart = 128,
  JsonEnd = 132,
  JsonNesting = 136, // scratch space for the kinds of the open brackets
  JsonSurrogates = 140, // 1 when the document came from a JavaScript string
  JsonRescanned = 144, // f64; by the running rule
  TotalBudget = 152, // f64
  TotalSpent = 160, // f64
  Rule = 168, // index of the running rule
  RuleCandidates = 172, // bitmap
  RuleMatches = 176, // address of the matched indices
  RuleMatchCount = 180,
  RuleMatchLimit = 184,
  RuleCosts = 188, // address of one f64 per rule, or 0
  HasSetUp = 192, // 1 once the running rule has used something that only its first use pays for
  TextAllowance = 200, // f64; see `isAllowed`
  ArenaStart = 208, // what `begin` resets Heap and MemoryEnd to
  ArenaEnd = 212,
  JsonRescannedInAll = 216, // f64; by all the rules of a set
  End = 224,
}

/** The head of a loaded program. Operands are offsets from here: statics below, slots and stack above. */
export enum Frame {
  Entry = 0,
  Plan = 4,
  Types = 8,
  Numbers = 12,
  Rules = 16,
  TakesText = 20, // 1 if a string is a result of the right type
  Scratch = 32, // a cell
  Slots = 48,
}

export enum Numbers {
  Adaptive,
  Strict,
  Whole,
}

/** One path of the access plan. Slot offsets count from the start of the path's row. */
export enum PlanRecord {
  Key = 0, // a cell
  Children = 16, // a cell: map from key to node id; written only for the JSON reader
  Parent = 32, // node id; 0 at the top of a row
  Value = 36, // slot
  Test = 40, // slot of has(), or -1
  End = 44, // the id after the last descendant
  Use = 48,
  KeyLengths = 52, // bit n % 32 is set when a child's key is n bytes long
  RowSize = 56,
  IsOftenSearched = 60,
  Size = 64,
}

/** Node 1 is the activation, whose children are the variables. */
export enum PlanId {
  None,
  Activation,
}

/** What a program does with a path, from least to most. */
export enum Use {
  None, // only tests it, or selects from it
  Literals, // compares it with a few literals
  Value,
}

/** What the host's `call` did. */
export enum Called {
  No, // the arguments do not fit the overload
  Yes,
  Waiting, // the evaluation must stop, and run the instruction again when a promise has settled
}

/** What `run` returns, when it is not the address of the result. */
export enum Returned {
  False,
  True,
  Waiting,
  Text = 4, // a bit that no address has; the handle of a string lies above it
  TextShift = 3,
}

export enum Kind {
  Dyn,
  Null,
  Bool,
  Int,
  Uint,
  Double,
  Number, // a number of any type, which is read as an undeclared one is
  String,
  Bytes,
  Timestamp,
  Duration,
  Type,
  List,
  Map,
  Optional,
  Wrapper,
  Record,
  Host, // a message or an opaque value
  Parameter,
  Error,
}

/** A declared type, as the JSON reader sees it. */
export enum TypeRecord {
  Fields = 0, // a cell: map from name to type id
  Kind = 16,
  Inner = 20, // type id of the element, the map's value or the wrapped scalar
  TakesObject = 24,
  TakesNull = 28,
  Size = 32,
}

export enum RuleTable {
  Count = 0,
  Entries = 4, // address of one instruction address per rule
  GuardCosts = 8, // address of count + 1 running sums of what skipped rules cost
  Always = 12, // address of the bitmap of rules that no index covers
  Indexes = 16, // address of the RuleIndex records
  IndexCount = 20,
  Size = 24,
}

export enum RuleIndex {
  Rules = 0, // a cell: map from literal to list of rule indices
  All = 16, // a cell: list of every rule under this index
  Slot = 32,
  Size = 48,
}

/** Words of a matcher, whose offsets count bytes from its start. */
export enum Matcher {
  Start = 0, // DFA: offset of the first state; NFA: index of the first step
  StepCount = 1, // 0 for a DFA
  Steps = 2, // NFA: offset of (Step, next, argument) triples
  WideCount = 3, // DFA: number of (first code point, column) pairs beyond ASCII
  Wide = 4,
  Ascii = 5, // DFA: 128 columns. Column 0 is the end of the text
}

export enum Verdict {
  Rejected,
  Accepted,
}

/** One step of a pattern. Stored programs hold these numbers. */
export enum Step {
  Fail = 0,
  Match = 1,
  Split = 2, // argument: the other next step
  Assert = 3, // argument: Assertion bits that must all hold
  Character = 4, // argument: a set of code points
}

export enum Assertion {
  LineStart = 1,
  LineEnd = 2,
  TextStart = 4,
  TextEnd = 8,
  WordBoundary = 16,
  NoWordBoundary = 32,
}
