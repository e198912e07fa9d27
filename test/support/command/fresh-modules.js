// Node's module hooks. A query that names the run makes Node evaluate a project's files again.
// Loaded now, since its esbuild keeps the working directory that it first sees, and a project's is soon deleted.
import 'tsx/esm/api';

let run;
let installed;

export function initialize(data) {
  ({ run, installed } = data);
}

export async function resolve(specifier, context, next) {
  const resolved = await next(specifier, context);
  const { url } = resolved;
  if (!url.startsWith('file:') || installed.some((folder) => url.startsWith(folder))) return resolved;
  const fresh = new URL(url);
  fresh.searchParams.set('run', run[0]);
  return { ...resolved, url: fresh.href };
}
