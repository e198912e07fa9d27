// In place of `values/faker/other-locales.ts`. A bundle would have to hold all of faker's locales to load one by name.
import { invalid } from '../support/arguments.js';

export function loadLocale(name: string): never {
  throw invalid(`In a browser the only locale is "en", not "${name}". Call faker's own in a column function.`);
}
