/**
 * Prices, beyond the 1 that every operation and every element costs.
 * Lowering one is free; raising one breaks programs that fit their limit.
 */
export enum Cost {
  BytesPerUnit = 10, // reading or writing text; what can run on the host counts UTF-16 units in place of bytes
  ComparedBytesPerUnit = 32, // equality and order
  FreeComparedUnits = 48, // comparing strings up to this length is free
  FreeNeedleUnits = 32, // the near misses of a search are free for a needle up to this length
  FreeOptionalSlots = 12, // the paths under a loop's variable that only `.?` reaches
  CheapSlots = 16, // the paths under a loop's variable cost 1 for each element, and beyond this many, 3
  Loop = 3,
  MapEntry = 3,
  Lookup = 3, // a key, which may be on the host
  KeyBytesPerUnit = 4,
  UnhashedKeyBytes = 16384, // V8 hashes only the length of such a key, so they collide, and each byte costs 1
  MapComparison = 36,
  Error = 4,
  Formatting = 20, // a double, a timestamp or a duration, to or from text
  Rounding = 250, // `%f` and `%e`, and 1 more for each decimal
  PatternStepsPerUnit = 3, // a pattern that has no DFA
  Instance = 8, // a uint, a timestamp or the like, as an object for the host
  Text = 2, // a string, for the host
  Container = 24, // a list or a map, for the host
  WideMapEntry = 32, // an entry of a large map, for the host
  TimeZone = 200,
  NewTimeZone = 5000, // the first time that an evaluation names the zone
  HostCall = 10,
  HostThrow = 700,
  HostError = 300, // a failure with no stack trace, such as an argument of a non-strict function
  HostWait = 100,
  HostEquality = 20,
}
