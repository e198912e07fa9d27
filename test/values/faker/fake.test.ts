import { describe, expect, it } from 'vitest';
import { fake, sample, samples } from '../../../src/values/index.js';
import { expectError } from '../support.js';

describe('fake', () => {
  it('gives what the faker method gives', () => {
    expect(samples(fake('person.fullName'), 5)).toEqual(samples(({ faker }) => faker.person.fullName(), 5));
  });

  it('passes its arguments on', () => {
    expect(new Set(samples(fake('number.int', { min: 4, max: 5 }), 50))).toEqual(new Set([4, 5]));
  });

  it('follows now', () => {
    expect(sample(fake('date.recent'), { now: '1999-06-15' }).toISOString()).toMatch(/^1999-06-14/);
  });

  it("hands out copies of faker's own data", () => {
    Object.assign(sample(fake('airline.airport')), { name: 'changed' });
    expect(sample(fake('airline.airport')).name).not.toBe('changed');
  });

  it.each([
    ['person.fulName', 'person.fullName'],
    ['persons.lastName', 'person.lastName'],
    ['address.city', 'location.city'],
  ])('suggests the path near %s', (path, near) => {
    expectError(() => fake(path as never), `Did you mean "${near}"?`);
  });

  it.each(['person', 'person.faker', 'person.constructor', 'fakerCore.randomizer', ''])(
    'refuses the path "%s"',
    (path) => {
      expectError(() => fake(path as never), 'Faker has no method');
    },
  );

  it('names the method when faker rejects the arguments', () => {
    expectError(() => sample(fake('number.int', { min: 5, max: 1 })), /^faker\.number\.int: /);
  });
});
