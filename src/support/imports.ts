/** An import that bundlers leave alone: an application must not have to bundle drivers and loaders that it never uses. */
export function importByName<T>(specifier: string): Promise<T> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);
}
