/**
 * The VM's instructions. They are never stored, so they may change freely.
 *
 * An instruction is 32-bit words: `opcode | cost << 8`, then its operands. `a`, `b` and `out` are
 * cells, as offsets from the frame. A jump is an offset from the instruction.
 */
export enum Op {
  // Tests: a, b, then the words of `Test`.
  IsTrue, // a
  Equal, // a == b
  EqualLiteral, // a == b, where b is a scalar whose cost is in the instruction
  Less, // a < b
  LessEqual, // a <= b
  Greater, // a > b
  GreaterEqual, // a >= b
  InLiterals, // a in b, where b is a map from the literals of a list
  StartsWith, // a.startsWith(b)
  EndsWith, // a.endsWith(b)
  Contains, // a.contains(b)
  Matches, // a.matches(b), where b is a matcher

  Add, // a, b, out
  Subtract, // a, b, out
  Multiply, // a, b, out
  Divide, // a, b, out
  Size, // a, unused, out
  Move, // a, unused, out
  Select, // a, key, out
  Has, // a, key, out
  Call, // out, argument count, target count, arguments, then a `Target` for each overload
  NewList, // out, count, then for each element: cell, is optional
  NewMap, // out, count, then for each entry: key, value, is optional
  OrElse, // a, unwrap, out, done: jumps unless a is none

  Jump, // unused, to
  ClearError, // held, to: forgets the error that a decided && or || held back
  PropagateError, // held, to, outer, fault: jumps to `to`, or passes the held error to `outer`
  LoadError, // held, unused, out: out = the held error

  Begin, // loop, range, plan node, Iteration flags, held, fault
  Next, // loop, row, row size, body, done: copies the next element and its paths into the row
  Key, // loop, unused, out: out = the current index or key
  StartList, // list, loop
  StartMap, // map
  Append, // a, list, next, held, fault
  Insert, // a, map, next, held, fault, key: adds one entry
  Merge, // a, map, next, held, fault: adds the entries of the map a
  Count, // counter, next

  Unbind, // binding
  Force, // binding, thunk: runs the thunk unless the binding has its value
  Resume, // binding: returns from the thunk
  Recall, // shared, done: jumps, and charges what it cost, when another rule computed this
  Remember, // shared

  Trace, // a, id
  Return, // a
  EndRule, // a
}

/** Byte offsets of a test's jumps. Once an error is held back, the careful pair is used. */
export enum Test {
  True = 12,
  False = 16,
  ErrorPairOffset = 8,
  Held = 28, // where an error, or an operand that is no bool, is put
  Fault = 32,
}

/** One overload that a call may run. */
export enum Target {
  Id = 0, // a Builtin, or ~index of a host function
  FirstTags = 4, // bit set of the tags that the first argument may have
  SecondTags = 8,
  TakesErrors = 12,
  Size = 16,
}

export enum Iteration {
  MayStopEarly = 1,
  WithKeys = 2,
  MayBatch = 4,
}

/** Bytes that the linker reserves among a frame's statics. */
export enum Reserved {
  Loop = 80,
  Held = 32,
  Binding = 32,
  Shared = 32,
  ListBuilder = 32,
}
