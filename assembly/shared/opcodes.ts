/**
 * The VM's instructions. They are never stored, so they may change freely.
 *
 * An instruction is 32-bit words: `opcode | cost << 8`, then its operands. Each comment begins with the enum below that
 * names the operands' byte offsets. A cell is an offset from the frame, and a jump is an offset from the instruction.
 */
export enum Op {
  IsTrue, // Test: a
  Equal, // Test: a == b
  EqualLiteral, // Test: a == b, where b is a scalar whose cost is in the instruction
  Less, // Test: a < b
  LessEqual, // Test: a <= b
  Greater, // Test: a > b
  GreaterEqual, // Test: a >= b
  In, // Test: a in b
  InLiterals, // Test: a in b, where b is a map from the literals of a list
  StartsWith, // Test: a.startsWith(b)
  EndsWith, // Test: a.endsWith(b)
  Contains, // Test: a.contains(b)
  Matches, // Test: a.matches(b), where b is a matcher
  Add, // Operands: out = a + b
  Subtract, // Operands: out = a - b
  Multiply, // Operands: out = a * b
  Divide, // Operands: out = a / b
  Size, // Operands: out = size(a)
  Move, // Operands: out = a
  Select, // Operands: out = a.b
  Has, // Operands: out = has(a.b)
  Call, // Call: runs the first overload that takes the arguments
  NewList, // Literal: each element is a cell and whether it is optional
  NewMap, // Literal: each entry is a key, a value and whether it is optional
  NewRecord, // NewRecord: a map literal whose keys are constant strings
  OptionalPath, // OptionalPath: out = a.?b.?c and so on
  OrElse, // OrElse: out = a, and jumps, unless a is none
  Jump, // Jump
  ClearError, // Jump: forgets the error held in a, since another operand has decided the && or ||
  PropagateError, // Propagate: passes on the error held in a, if there is one
  LoadError, // Operands: out = the error held in a
  Begin, // Begin: starts the loop a over the range b
  Next, // Next: copies the next element of the loop a, and its paths, into the row b
  Key, // Operands: out = the current index or key of the loop a
  StartList, // Pair: starts the list a, for the loop b
  StartMap, // Single: starts the map a
  Append, // Collect: adds a to the list b
  Insert, // Collect: adds a to the map b
  Merge, // Collect: adds the entries of the map a to the map b
  Count, // Jump: adds 1 to the counter a
  Unbind, // Single: marks the binding a as not computed
  Force, // Jump: runs the binding's thunk, unless the binding a has its value
  Resume, // Single: returns from the thunk of the binding a
  Recall, // Jump: if another rule computed the common subexpression a, charges what that cost, and jumps
  Remember, // Single: keeps the common subexpression a for later rules
  Trace, // Pair: reports a to the host under the id b
  Return, // Single: ends the evaluation with a
  EndRule, // Single: ends the rule with a
}

/** Every instruction below has its first operands here too, unless it says otherwise. `End` is its size. */
export enum Operands {
  A = 4,
  B = 8,
  Out = 12,
  End = 16,
}

export enum Single {
  End = 8,
}

export enum Pair {
  End = 12,
}

export enum Jump {
  To = 8,
  End = 12,
}

/** A test has two pairs of jumps. The first skips ClearError and PropagateError, and serves until an error is held. */
export enum Test {
  True = 12,
  False = 16,
  ErrorPairOffset = 8,
  Held = 28, // where an error, or an operand that is no bool, is put
  Fault = 32,
}

export enum Propagate {
  To = 8, // where to go when no error is held
  Held = 12,
  Fault = 16,
}

export enum OrElse {
  Unwraps = 8, // 1 for `orValue`
  Done = 16,
  End = 20,
}

/** The arguments' cells are followed by a `Target` for each overload. */
export enum Call {
  Out = 4,
  Count = 8,
  TargetCount = 12,
  Arguments = 16,
}

/** One overload that a call may run. */
export enum Target {
  Id = 0, // a Builtin, or ~index of a host function
  FirstTags = 4, // bit set of the tags that the first argument may have
  SecondTags = 8,
  TakesErrors = 12,
  Size = 16,
}

/** The offsets after `Members` are within one element or one entry. */
export enum Literal {
  Out = 4,
  Count = 8,
  Members = 12,
  Element = 0,
  ElementIsOptional = 4,
  ElementSize = 8,
  Key = 0,
  Value = 4,
  EntryIsOptional = 8,
  EntrySize = 12,
}

export enum NewRecord {
  Out = 4,
  Shape = 8, // a cell: a map with the keys, which is copied
  Cost = 12,
  Values = 16,
}

/** Each step is the slot of a path, and its node in the access plan. */
export enum OptionalPath {
  Count = 8,
  Done = 16, // for `orValue`: where to jump with the unwrapped value; else 0
  Steps = 20,
  Node = 4,
  StepSize = 8,
}

export enum Begin {
  Node = 12, // the element's node in the access plan
  Flags = 16, // Iteration bits
  Held = 20,
  Fault = 24,
  End = 28,
}

export enum Next {
  RowSize = 12,
  Body = 16,
  Done = 20,
}

export enum Collect {
  Next = 12,
  Held = 16,
  Fault = 20,
  Key = 24, // Insert only
}

export enum Iteration {
  MayStopEarly = 1,
  WithKeys = 2,
  MayBatch = 4,
}

/** Bytes that the linker reserves for each class of `core/records.ts`, and for a `Loop`. */
export enum Reserved {
  Loop = 80,
  Held = 32,
  Binding = 32,
  Shared = 32,
  ListBuilder = 32,
}
