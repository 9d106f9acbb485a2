type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only if the value has exactly that type, which `any` has not. */
export declare function exactly<Wanted>(): <Actual>(
  value: Actual,
  ...proof: Same<Wanted, Actual> extends true ? [] : [never]
) => true;
