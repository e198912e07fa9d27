import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'glob';
import ts from 'typescript';
import { expect, test } from 'vitest';

// Lint refuses every cycle of values. It does not see those of types.
test('no import cycle has more than three files, types included', () => {
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, '.ts')));
  const imports = new Map(globSync('src/**/*.ts').map((file) => [file, importsOf(file)]));
  const reach = new Map();
  for (const [file, direct] of imports) {
    const found = new Set(direct);
    for (const next of found) for (const further of imports.get(next) ?? []) found.add(further);
    reach.set(file, found);
  }
  const cycles = [...reach].map(([file, found]) => [...found].filter((other) => reach.get(other)?.has(file)).sort());
  expect(imports.size).toBeGreaterThan(100);
  expect([...new Set(cycles.filter(({ length }) => length > 3).map(String))]).toEqual([]);
});
