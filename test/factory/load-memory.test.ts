// What a load holds on to must not grow with the width of the rows that it has written.
import { randomBytes } from 'node:crypto';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { defineFactory } from 'furrow';
import { expect, test } from 'vitest';
import { CHUNK } from '../../src/factory/write/chunking.js';
import { onEachDatabase } from '../support/databases.js';
import { ref } from '../support/kit.js';

const WIDTH = 2000;

function heapInUse() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

onEachDatabase(({ kit, open }) => {
  const wide = () =>
    kit
      .text()
      .notNull()
      .$defaultFn(() => randomBytes(WIDTH / 2).toString('hex'));
  const hives = kit.table('hives', { id: kit.id(), log: wide() });
  const queens = kit.table('queens', {
    id: kit.id(),
    hiveId: ref(kit, () => hives).unique(),
    log: wide(),
    mark: kit.integer(),
  });

  test.each([
    ['an unset key', {}],
    ['a factory', { hiveId: defineFactory(hives) }],
  ])('a load lets go of its rows, and of the parents that %s made for them', async (_, layer) => {
    const { db, count } = await open({ hives, queens });
    const heapAt = new Map();
    const [early, late] = [CHUNK, 3 * CHUNK];
    const mark = ({ index }) => {
      if (index === early || index === late) heapAt.set(index, heapInUse());
      return index;
    };
    await defineFactory(queens, { mark }).load(db, late + 1, layer);
    expect(await count(hives)).toBe(late + 1);
    expect((heapAt.get(late) - heapAt.get(early)) / (late - early)).toBeLessThan(WIDTH / 4);
  });
}, 'sqlite');
