import { setImmediate, setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../../support/databases.js';
import { ref } from '../../support/kit.js';

const PAUSES = {
  none: async () => {},
  tick: () => setImmediate(),
  short: () => setTimeout(2),
  long: () => setTimeout(15),
};
const pause = fc.constantFrom(...Object.keys(PAUSES));

/** A call writes `size` owners, each with a pet. Its hook may pause, make calls of its own, and fail. */
const { calls } = fc.letrec((tie) => ({
  call: fc.record({
    method: fc.constantFrom('createMany', 'load'),
    size: fc.constantFrom(1, 2, 120),
    on: fc.constantFrom('context', 'application', 'outermost'),
    waiting: fc.constantFrom('awaited', 'caught', 'parallel', 'forgotten'),
    before: pause,
    during: pause,
    fault: fc.constantFrom('none', 'none', 'none', 'none', 'orphan', 'hook'),
    inner: fc.oneof({ maxDepth: 2, depthSize: 'small' }, fc.constant([]), tie('calls')),
  }),
  calls: fc.array(tie('call'), { minLength: 1, maxLength: 3 }),
}));

onEachDatabase(({ kit, open }) => {
  const owners = kit.table('owners', { id: kit.id(), call: kit.text().notNull() });
  const pets = kit.table('pets', { id: kit.id(), call: kit.text().notNull(), ownerId: ref(kit, () => owners) });
  const others = kit.table('others', { petId: ref(kit, () => pets) });

  test('however calls fail, overlap or go un-awaited, each has all of its rows or none, as it reported', async () => {
    const { db, exec, query } = await open({ owners, pets, others });
    const ways = fc.constantFrom('seeder', 'failing seeder', 'withRollback');

    const property = fc.asyncProperty(calls, ways, async (program, way) => {
      const started = [];
      let outermost;

      function start(call, name, context) {
        let factory = defineFactory(owners, { call: name }).has(defineFactory(pets, { call: name }));
        if (call.fault === 'orphan')
          factory = factory.has(defineFactory(pets, { call: name }).has(defineFactory(others), 1).set({ id: -1 }), 2);
        if (call.fault === 'hook' || call.inner.length > 0 || call.during !== 'none')
          factory = factory.afterCreate(async (_, hook) => {
            if (hook.index > 0) return;
            await PAUSES[call.during]();
            await perform(call.inner, name, hook.db);
            if (call.fault === 'hook') throw new Error('no');
          });
        const target = { context, application: db, outermost }[call.on];
        const result = PAUSES[call.before]().then(() => factory[call.method](target, call.size));
        started.push(
          result.then(
            () => ({ name, call, isDone: true }),
            (error) => ({ name, call, error }),
          ),
        );
        return result;
      }

      async function perform(list, path, context) {
        const parallel = [];
        for (const [i, call] of list.entries()) {
          const result = start(call, `${path}.${i}`, context);
          if (call.waiting === 'parallel') parallel.push(result);
          if (call.waiting === 'awaited') await result;
          if (call.waiting === 'caught') await result.catch(() => {});
        }
        await Promise.all(parallel);
      }

      const work = async (tx) => {
        await perform(program, 'run', (outermost = tx));
        if (way === 'failing seeder') throw new Error('no');
      };
      const run =
        way === 'withRollback'
          ? withRollback(db, work)
          : runSeeders(db, { own: defineSeeder({ when: 'always', run: (context) => work(context.db) }) });
      const isKept =
        (await run.then(
          () => true,
          () => false,
        )) && way === 'seeder';
      const outcomes = new Map();
      // A call may start others while these are awaited.
      for (let i = 0; i < started.length; i++) await started[i].then((outcome) => outcomes.set(outcome.name, outcome));
      await setTimeout(20);

      const counts = await query(
        'select call, count(*) as n from (select call from owners union all select call from pets) as made group by call',
      );
      const stored = new Map(counts.map(({ call, n }) => [call, Number(n)]));
      await exec('delete from others', 'delete from pets', 'delete from owners');
      if (!isKept) return void expect(stored).toEqual(new Map());
      const survives = (name) => name === 'run' || (outcomes.get(name).isDone && survives(name.replace(/\.\d+$/, '')));
      const expected = [...outcomes.values()]
        .filter(({ name }) => survives(name))
        .map(({ name, call }) => [name, 2 * call.size]);
      expect(stored).toEqual(new Map(expected));
    });
    await fc.assert(property, {
      seed: Number(process.env.PROPERTY_SEED ?? 1),
      numRuns: Number(process.env.PROPERTY_RUNS ?? 40),
      endOnFailure: true,
    });
  });
});
