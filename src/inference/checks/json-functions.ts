// SQL's functions and operators on JSON, which they take and give as text.
import type { SqlValue } from '../sql-value.js';
import { INVALID, type SqlFunction } from './sql-function.js';

export function parseJson(text: SqlValue | undefined): unknown {
  try {
    return JSON.parse(String(text));
  } catch {
    return undefined;
  }
}

function jsonKind(json: unknown): string {
  return json === null ? 'null' : Array.isArray(json) ? 'array' : typeof json;
}

const isContainer = (json: unknown): json is object => typeof json === 'object' && json !== null;

/** Undefined if there is no such member. A number finds only an item, and a text only a property. */
function memberOf(json: unknown, key: SqlValue | undefined): unknown {
  if (Array.isArray(json)) return typeof key === 'number' ? json.at(key) : undefined;
  const isOwn = isContainer(json) && typeof key === 'string' && Object.hasOwn(json, key);
  return isOwn ? (json as Record<string, unknown>)[key] : undefined;
}

/** Prints JSON as Postgres prints a `jsonb`: shorter keys first, and a space after each comma and colon. */
function printJsonb(json: unknown): string {
  if (Array.isArray(json)) return `[${json.map(printJsonb).join(', ')}]`;
  if (!isContainer(json)) return JSON.stringify(json);
  const members = Object.entries(json).sort(
    ([a], [b]) => Buffer.byteLength(a) - Buffer.byteLength(b) || Buffer.compare(Buffer.from(a), Buffer.from(b)),
  );
  return `{${members.map(([key, item]) => `${JSON.stringify(key)}: ${printJsonb(item)}`).join(', ')}}`;
}

const ofJson =
  (compute: (json: unknown, key: SqlValue | undefined) => ReturnType<SqlFunction>): SqlFunction =>
  ([text, key]) => {
    const json = parseJson(text);
    // SQLite also reads JSON5, so only a text that starts like no document is surely invalid.
    if (json === undefined)
      return /^\s*([[{"'/\d.+-]|(true|false|null|[qs]?nan|inf(inity)?)\b)/i.test(String(text)) ? undefined : INVALID;
    return compute(json, key);
  };

/** For Postgres's operators. A step of a path, unlike a key, may also be an item's position. */
const ofMember = (compute: (member: unknown) => SqlValue | undefined, isStep = false): SqlFunction =>
  ofJson((json, key) => {
    const member = memberOf(json, isStep && Array.isArray(json) && /^-?\d+$/.test(String(key)) ? Number(key) : key);
    // A `jsonb` scalar answers to position 0, and a `json` one does not.
    if (!isContainer(json) && typeof key === 'number') return undefined;
    return member === undefined ? null : compute(member);
  });

/** How an object or an exponent is spelled depends on whether the type is `json` or `jsonb`. */
function memberText(member: unknown): SqlValue | undefined {
  if (member === null || typeof member === 'string') return member;
  return isContainer(member) || /\de/.test(String(member)) ? undefined : String(member);
}

const SIMPLE_PATH = /^\$(\.[\w-]+|\[\d+\])*$/;

/** For SQLite's functions, which take a path such as `$.a[0]`. */
const atPath = (compute: (member: unknown) => SqlValue | undefined): SqlFunction =>
  ofJson((json, path = '$') => {
    if (typeof path !== 'string' || !SIMPLE_PATH.test(path)) return undefined;
    const steps = [...path.matchAll(/\.([\w-]+)|\d+/g)].map(([position, name]) => name ?? Number(position));
    const member = steps.reduce(memberOf, json);
    return member === undefined ? null : compute(member);
  });

function sqliteKind(json: unknown): string {
  if (typeof json === 'number') return /[.e]/.test(String(json)) ? 'real' : 'integer';
  return typeof json === 'string' ? 'text' : typeof json === 'boolean' ? String(json) : jsonKind(json);
}

function sqliteValue(json: unknown): SqlValue {
  return isContainer(json) ? JSON.stringify(json) : typeof json === 'boolean' ? Number(json) : (json as SqlValue);
}

/** Postgres's `@>`, below the top level. */
function contains(outer: unknown, inner: unknown): boolean {
  if (jsonKind(outer) !== jsonKind(inner)) return false;
  if (Array.isArray(inner)) return inner.every((item) => (outer as unknown[]).some((other) => contains(other, item)));
  if (jsonKind(inner) !== 'object') return outer === inner;
  return Object.entries(inner as object).every(([key, item]) => contains(memberOf(outer, key), item));
}

export const JSON_FUNCTIONS: Record<string, SqlFunction> = {
  json_typeof: ofJson(jsonKind),
  jsonb_text: ofJson(printJsonb),
  json_valid: ([text]) => parseJson(text) !== undefined,
  is_json: ([text, wanted]) => {
    const kind = jsonKind(parseJson(text));
    return (
      kind !== 'undefined' &&
      (wanted === 'value' || wanted === kind || (wanted === 'scalar' && kind !== 'object' && kind !== 'array'))
    );
  },
  json_array_length: ofJson((json) => (Array.isArray(json) ? json.length : INVALID)),
  '?': ofJson((json, key) => (jsonKind(json) === 'object' ? memberOf(json, key) !== undefined : undefined)),
  '->': ofMember(JSON.stringify),
  '->>': ofMember(memberText),
  '#>': ofMember(JSON.stringify, true),
  '#>>': ofMember(memberText, true),

  json_type: atPath(sqliteKind),
  json_extract: atPath(sqliteValue),
  json_extract_json: atPath(JSON.stringify),
  json_path_length: atPath((json) => (Array.isArray(json) ? json.length : 0)),

  json_contains: ([a, b]) => {
    const [outer, inner] = [parseJson(a), parseJson(b)];
    // At the top, an array also contains its scalars.
    return contains(outer, Array.isArray(outer) && (inner === null || typeof inner !== 'object') ? [inner] : inner);
  },
};
