/**
 * Prices, beyond the 1 that every operation and every element costs.
 * Lowering one is free; raising one breaks programs that fit their limit.
 */
export enum Cost {
  BytesPerUnit = 10, // reading or writing text
  ComparedBytesPerUnit = 32, // equality and order, which go sixteen bytes at a time
  SlotsPerUnit = 2, // the paths under a loop's variable, for each element
  Loop = 3,
  MapEntry = 3,
  Lookup = 2, // a key, which may be on the host
  Error = 4,
  Formatting = 20, // a double, a timestamp or a duration, to or from text
  Rounding = 100, // `%f` and `%e`, and 1 more for each decimal
  PatternStepsPerUnit = 4, // a pattern that has no DFA
  Instance = 5, // a uint, a timestamp or the like, as an object for the host
  TimeZone = 200,
  NewTimeZone = 5000, // the first time that an evaluation names the zone
  HostCall = 10,
  HostThrow = 300,
  HostWait = 100,
  HostEquality = 20,
}
