import { expect, test } from 'vitest';
import { assertSupportedDrizzle } from '../../src/schema/drizzle-version.js';

test.each(['0.35.3', '0.4.0'])('Drizzle %s is refused by its version', (version) => {
  expect(() => assertSupportedDrizzle(version)).toThrow(`0.36 or later, and this project has ${version}.`);
});

test.each(['0.36.0', '0.100.0', '1.0.0-rc.1'])('Drizzle %s is accepted', (version) => {
  expect(() => assertSupportedDrizzle(version)).not.toThrow();
});
