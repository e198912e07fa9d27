/** The result codes that furrow tells apart, by the numbers in sqlite3.h. */
const NAMES: Record<number, string> = {
  5: 'BUSY',
  6: 'LOCKED',
  8: 'READONLY',
  14: 'CANTOPEN',
  18: 'TOOBIG',
  19: 'CONSTRAINT',
  20: 'MISMATCH',
  26: 'NOTADB',
  787: 'CONSTRAINT_FOREIGNKEY',
  1555: 'CONSTRAINT_PRIMARYKEY',
  1811: 'CONSTRAINT_TRIGGER',
  2067: 'CONSTRAINT_UNIQUE',
};

/** node:sqlite gives the number, where other drivers give the name. An extended code's low byte is its kind. */
export function sqliteCodeName(code: number): string {
  return `SQLITE_${NAMES[code] ?? NAMES[code & 0xff] ?? 'ERROR'}`;
}
