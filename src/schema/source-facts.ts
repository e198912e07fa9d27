// What the application's source says about its columns. `project/source/` reads it, and only `fill` and `explain` use it.

export interface ColumnFacts {
  /** The values that it is compared with or set to. There may be more. */
  readonly values?: readonly (string | number)[];
  /** For text that holds JSON, or JSON that has no `$type`: its JSON Schema, which is `{}` where the shape is unknown. */
  readonly json?: object;
  /** Where the source gives no value, why a made-up one may not do, such as `it is read by decrypt() in src/keys.ts:8`. */
  readonly doubt?: string;
  /** Whether the application decodes it, so that it is better left out than made up. */
  readonly isDecoded?: boolean;
  /** Whether a query filters on it. This alone gives no value. */
  readonly isFiltered: boolean;
  /**
   * What was found and where, such as `it is compared with 'air' in src/queries.ts:12`. Undefined if it is only
   * filtered on.
   */
  readonly because?: string;
}

/** By table id, and then by property. */
export type SourceFacts = ReadonlyMap<string, ReadonlyMap<string, ColumnFacts>>;
