import * as node from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Buffer as Bytes } from '../../src/browser/globals.js';
import { inspect, isDeepStrictEqual } from '../../src/browser/util.js';

const bytes = fc.uint8Array({ maxLength: 4, max: 255 });

test("the browser's Buffer converts and compares as Node's does", () => {
  const results = (kind, a, b, text) => [
    ['utf8', 'latin1', 'hex', 'base64'].map((encoding) => kind.from(a).toString(encoding)),
    [...kind.from(Buffer.from(a).toString('hex'), 'hex'), ...kind.from(text)],
    [kind.byteLength(text), kind.compare(a, b), kind.compare(a, a), kind.compare(a, a.subarray(0, 1))],
  ];
  fc.assert(
    fc.property(bytes, bytes, fc.string({ unit: 'grapheme' }), (...given) => {
      expect(results(Bytes, ...given)).toEqual(results(Buffer, ...given));
    }),
  );
});

const values = () => [
  1,
  '1',
  1n,
  null,
  [1],
  { 0: 1 },
  { a: { b: [] } },
  { a: undefined },
  {},
  new Date(0),
  new Date(1),
];

test("the browser's isDeepStrictEqual and inspect agree with Node's", () => {
  const all = () => [...values(), new Set([1]), new Set([2]), new Map([[1, 2]]), Uint8Array.of(1)];
  const table = (equal) => all().map((a) => all().map((b) => equal(a, b)));
  expect(table(isDeepStrictEqual)).toEqual(table(node.isDeepStrictEqual));
  const shown = values().filter((value) => !node.isDeepStrictEqual(value, { 0: 1 }));
  expect(shown.map((value) => inspect(value))).toEqual(shown.map((value) => node.inspect(value)));
});
