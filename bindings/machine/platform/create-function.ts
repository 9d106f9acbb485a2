/** May throw where the runtime forbids code generation. */
export function createFunction(parameters: readonly string[], body: string): unknown {
  return new Function(...parameters, body);
}
