// SQL's functions and operators on JSON, which they take and give as text.
import type { SqlValue } from '../sql-value.js';
import type { SqlFunction } from './functions.js';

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

function member([text, path]: SqlValue[]): unknown {
  const root = parseJson(text);
  if (typeof path === 'number') return Array.isArray(root) ? root.at(path) : undefined;
  const steps = String(path).startsWith('$')
    ? (String(path)
        .slice(1)
        .match(/[^.[\]]+/g) ?? [])
    : [String(path)];
  return steps.reduce(
    (json, step) => (typeof json === 'object' ? (json as Record<string, unknown> | null)?.[step] : undefined),
    root,
  );
}

const memberValue: SqlFunction = (args) => {
  const json = member(args) ?? null;
  return json === null || typeof json === 'string' || typeof json === 'number' ? json : JSON.stringify(json);
};

/** Postgres's `@>`, below the top level. */
function contains(outer: unknown, inner: unknown): boolean {
  if (jsonKind(outer) !== jsonKind(inner)) return false;
  if (Array.isArray(inner)) return inner.every((item) => (outer as unknown[]).some((other) => contains(other, item)));
  if (jsonKind(inner) !== 'object') return outer === inner;
  return Object.entries(inner as object).every(([key, item]) =>
    contains((outer as Record<string, unknown>)[key], item),
  );
}

export const JSON_FUNCTIONS: Record<string, SqlFunction> = {
  json_typeof: ([text]) => jsonKind(parseJson(text)),
  json_type: ([text, path = '$']) => {
    const kind = jsonKind(member([text!, path]));
    return kind === 'string'
      ? 'text'
      : kind === 'object' || kind === 'array'
        ? kind
        : path === '$'
          ? 'invalid'
          : undefined;
  },
  json_valid: ([text]) => parseJson(text) !== undefined,
  is_json: ([text, wanted]) => {
    const kind = jsonKind(parseJson(text));
    return (
      kind !== 'undefined' &&
      (wanted === 'value' || wanted === kind || (wanted === 'scalar' && kind !== 'object' && kind !== 'array'))
    );
  },
  json_array_length: ([text]) => (jsonKind(parseJson(text)) === 'array' ? (parseJson(text) as unknown[]).length : -1),
  '?': (args) => (jsonKind(parseJson(args[0])) === 'object' ? member(args) !== undefined : undefined),
  '->': (args) => JSON.stringify(member(args)) ?? null,
  '->>': memberValue,
  json_extract: memberValue,
  json_contains: ([a, b]) => {
    const [outer, inner] = [parseJson(a), parseJson(b)];
    // At the top, an array also contains its scalars.
    return contains(outer, Array.isArray(outer) && (inner === null || typeof inner !== 'object') ? [inner] : inner);
  },
};
