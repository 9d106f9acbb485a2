/** Takes the name of an export and this copy's value of it, and gives the value that the whole process uses. */
export type Share = (name: string, own: unknown) => unknown;

/** A bundle has only one copy of the package. The build passes each export of an entry point through this. */
export function sharing(): Share {
  return (_, own) => own;
}
