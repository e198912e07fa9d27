// The search path that a connection's URL asks for.

/** As postgres.js and Go's drivers, JDBC, Rails and Knex spell it. */
const SEARCH_PATH_PARAMETER = /^((schema_)?search_?path|current_?schema)$/i;

/** The server splits `options` at spaces, unless a backslash comes first. The last setting wins. */
function inOptions(options: string): string | undefined {
  const words = (options.match(/(?:\\[^]|[^\s\\])+/g) ?? []).map((word) => word.replace(/\\([^])/g, '$1'));
  return words.flatMap((word) => /^(?:-c|--)?search[_-]path=([^]*)/i.exec(word)?.[1] ?? []).at(-1);
}

/** A name keeps its case only in double quotes. */
function namesIn(list: string): string[] {
  return [...list.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g)].map(
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
  );
}

/** Undefined if neither the query nor `PGOPTIONS` sets one. */
export function searchPathOf(query: URLSearchParams): string[] | undefined {
  const list =
    [...query].findLast(([name]) => SEARCH_PATH_PARAMETER.test(name))?.[1] ??
    inOptions([process.env.PGOPTIONS, ...query.getAll('options')].join(' '));
  return list === undefined ? undefined : namesIn(list);
}
