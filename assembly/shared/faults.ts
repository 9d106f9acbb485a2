/** Why an evaluation failed. The comment lists the cells that the error carries. */
export enum Fault {
  Host, // the host keeps the story, under a handle
  NoOverload, // the arguments
  NotBool, // the value
  NoKey, // the key; none when the plan node has it
  NoFields, // the value, the key
  NotIterable, // the value
  NotOptional, // the value
  NotMap, // the value
  IndexRange, // the index, the size
  BadIndex, // the index
  BadKey, // the key
  DuplicateKey, // the key
  Overflow,
  DivisionByZero,
  ModuloByZero,
  Conversion, // the value
  ConversionRange, // the value
  TimeRange,
  TimeZone, // the name
  NoValue,
  BadRange, // the start, the end
  Negative, // the number
  EmptyList,
  Unordered, // two values
  BadElement, // the element
  FormatClause, // the clause
  FormatArgument, // the clause, the value
  FormatCount, // the clause
  FormatPrecision, // the clause
  JsonMismatch, // the type id, the offset in the document, the length of the value
}

export enum Limit {
  Cost,
  TotalCost,
  Memory,
  DataDepth,
}

export enum JsonFault {
  Character,
  Escape,
  Control,
  Encoding,
  NotObject,
}
