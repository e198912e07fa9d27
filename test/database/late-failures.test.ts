import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { expect, test } from 'vitest';
import { failure, onEachDatabase } from '../support/databases.js';
import { ref } from '../support/kit.js';

// A COPY's failure arrives with the next statement, which may be one whose own failure furrow would work around.
onEachDatabase(({ kit, open }) => {
  const { table, id, integer } = kit;
  const farms = table('farms', { id: id() });
  const fields = table('fields', { id: id(), farmId: ref(kit, () => farms) });
  const crops = table('crops', { id: id(), fieldId: ref(kit, () => fields), n: integer().notNull() });
  const rules = {
    'a trigger': [
      'create function pass() returns trigger language plpgsql as $$ begin return new; end $$',
      'create trigger pass after insert on crops for each row execute function pass()',
    ],
    'a CHECK that calls a function': [
      'create function is_even(n integer) returns boolean language plpgsql as $$ begin return n % 2 = 0; end $$',
      'alter table crops add check (is_even(n))',
    ],
  };

  test.each(Object.keys(rules))("a late row's error is the one reported when its children have %s", async (rule) => {
    const { db, exec, count } = await open({ farms, fields, crops });
    await exec('insert into farms values (1)', ...rules[rule]);
    const factory = defineFactory(fields, { farmId: ({ index }) => (index === 2100 ? 99 : 1) }).has(
      defineFactory(crops),
      1,
    );
    const run = runSeeders(db, { planting: defineSeeder({ factory, count: 2200 }) });
    expect((await failure(run, 'CONSTRAINT_VIOLATION')).message).toMatch(/^Seeder "planting": Table "fields".*=\(99\)/);
    expect([await count(fields), await count(crops)]).toEqual([0, 0]);
  });
}, 'postgres');
