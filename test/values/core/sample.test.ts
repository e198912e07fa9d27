import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  chars,
  date,
  decimal,
  fake,
  many,
  matching,
  normal,
  pattern,
  price,
  sample,
  samples,
  unique,
} from '../../../src/values/index.js';
import { expectError, expectLimit } from '../support.js';

const everything = {
  name: unique(fake('person.fullName')),
  codes: [pattern('??-{{word.noun}}'), matching(/\w{8}/), chars('hex', 8)],
  amounts: many([price(), decimal({ max: 9, distribution: normal() })], { min: 1, max: 3 }),
  at: date(),
};

afterEach(() => vi.restoreAllMocks());

describe('sample and samples', () => {
  it('repeat under one seed, differ under another, and never use Math.random', () => {
    const random = vi.spyOn(Math, 'random');
    const draw = (seed: number) => samples(everything, 20, { seed, now: '2025-01-01' });
    expect(draw(7)).toEqual(draw(7));
    expect(draw(7)).not.toEqual(draw(8));
    expect(random).not.toHaveBeenCalled();
  });

  it('begin alike however many are asked for', () => {
    const options = { now: '2025-01-01' };
    expect(samples(everything, 9, options)[0]).toEqual(sample(everything, options));
    expect(samples(everything, 0)).toEqual([]);
  });

  it('count seq from 1 and index from 0', () => {
    expect(samples(({ seq, index }) => [seq, index], 2)).toEqual([
      [1, 0],
      [2, 1],
    ]);
  });

  it('let a function hand a changed copy of the context to a helper', () => {
    const day = date({ from: {}, as: 'day' });
    expect(sample((context) => day({ ...context, now: new Date(0) }))).toBe('1970-01-01');
  });

  it('refuse bad options and counts', () => {
    expectError(() => sample(1, { sede: 1 } as never), 'Did you mean "seed"?');
    expectError(() => sample(1, { now: 'today' }), 'now must be');
    expectError(() => samples(1, -1), 'count must be a whole number');
    expectLimit(() => samples(1, 1e9));
  });
});

describe('locale', () => {
  const entries = (locale: string | string[]) =>
    sample(
      ({ faker: { definitions } }) => ({
        postcode: definitions.location.postcode,
        names: definitions.person.last_name,
        dogs: definitions.animal.dog,
      }),
      { locale },
    );

  it('changes what faker gives', () => {
    expect(sample(fake('person.lastName'), { locale: 'ru' })).toMatch(/^[а-яё]+$/i);
    expect(sample(pattern('{{location.zipCode}}'), { locale: 'de_CH' })).toMatch(/^\d{4}$/);
  });

  it('falls back through a list in order, and then to English', () => {
    expect(entries(['de_CH', 'fr']).postcode).toEqual(entries('de_CH').postcode);
    expect(entries(['it', 'fr']).names).toEqual(entries('it').names);
    expect(entries(['it', 'fr']).dogs).toEqual(entries('fr').dogs);
    expect(entries('fr').dogs).not.toEqual(entries('en').dogs);
    expect(entries('it').dogs).toEqual(entries('en').dogs);
  });

  it('suggests the near name for an unknown one', () => {
    expectError(() => sample(1, { locale: ['de-CH', 'de'] }), 'Did you mean "de_CH"?');
    expectError(() => sample(1, { locale: [] }), 'locale must be a faker locale');
  });
});
