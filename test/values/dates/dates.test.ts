import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { after, date, normal, sample, samples } from '../../../src/values/index.js';
import { check, expectError, mean, seeds } from '../support.js';

const DAY = 86_400_000;
const now = '2024-03-31T12:00:00Z';
const moments = fc.date({ min: new Date('1900-01-01'), max: new Date('2200-01-01'), noInvalidDate: true });

afterEach(() => vi.unstubAllEnvs());

describe('date', () => {
  it('stays between its offsets from any now, on whole seconds', () => {
    check(
      fc.property(seeds, moments, fc.integer({ min: -999, max: 999 }), fc.nat(999), (seed, now, days, more) => {
        for (const value of samples(date({ from: { days }, to: { days: days + more + 1 } }), 20, { seed, now })) {
          expect(+value).toBeGreaterThanOrEqual(+now + days * DAY);
          expect(+value).toBeLessThanOrEqual(+now + (days + more + 1) * DAY);
          expect(value.getUTCMilliseconds()).toBe(0);
        }
      }),
    );
  });

  it.each([
    [{ years: 5 }, '2029-03-31T12:00:00.000Z'],
    [{ months: -1 }, '2024-02-29T12:00:00.000Z'],
    [{ years: 1, months: -1 }, '2025-02-28T12:00:00.000Z'],
    [{ weeks: 1, days: 1, hours: -1, minutes: 2, seconds: 3 }, '2024-04-08T11:02:03.000Z'],
  ])('reckons %j by the calendar', (offset, expected) => {
    expect(sample(date({ from: offset, to: offset, as: 'iso' }), { now })).toBe(expected);
  });

  it('takes now for a missing end, and the past year for two', () => {
    const days = (options: object) => samples(date({ ...options, as: 'day' }), 4000, { now: '2024-03-31' }).sort();
    expect(days({ to: { days: 2 } })[0]).toBe('2024-03-31');
    expect(days({ from: { days: -2 } }).at(-1)).toBe('2024-03-31');
    expect([days({})[0], days({}).at(-1)]).toEqual(['2023-03-31', '2024-03-31']);
  });

  it('follows now from one scope to the next', () => {
    const today = date({ from: {}, as: 'day' });
    expect([sample(today, { now }), sample(today, { now: '1999-12-31' })]).toEqual(['2024-03-31', '1999-12-31']);
  });

  it('takes fixed dates, and gives text for string columns', () => {
    const only = { from: '2020-05-01 09:30:00', to: new Date('2020-05-01T09:30:00Z') };
    expect(sample([date(only), date({ ...only, as: 'sql' }), date({ ...only, as: 'day' })])).toEqual([
      only.to,
      '2020-05-01 09:30:00',
      '2020-05-01',
    ]);
  });

  it('reads a normal distribution in days from now', () => {
    const values = samples(date({ distribution: normal({ mean: -30, deviation: 5 }) }), 10_000, { now });
    const days = values.map((value) => (+value - Date.parse(now)) / DAY);
    expect(mean(days)).toBeCloseTo(-30, 0);
    expect(Math.sqrt(mean(days.map((day) => (day + 30) ** 2)))).toBeCloseTo(5, 0);
  });

  it('gives the same dates in every time zone', () => {
    const value = [
      date({ from: { months: -7 }, to: '2024-11-03 01:30' }),
      date({ as: 'day' }),
      after('at', { months: 1 }),
    ];
    const [utc, ...others] = ['UTC', 'America/New_York', 'Pacific/Kiritimati'].map((zone) => {
      vi.stubEnv('TZ', zone);
      return {
        offset: new Date(now).getTimezoneOffset(),
        values: samples(value, 50, { now, row: { at: '2024-03-10 02:30:00' } }),
      };
    });
    for (const other of others) {
      expect(other.offset).not.toBe(utc!.offset);
      expect(other.values).toEqual(utc!.values);
    }
  });

  it.each([
    [{ from: { days: 30 } }, 'Offsets into the past are negative'],
    [{ from: '2025-01-01', to: '2024-01-01' }, 'from is later than to'],
    [{ from: { day: -1 } }, 'Did you mean "days"?'],
    [{ from: { months: -1.5 } }, 'from.months must be a whole number'],
    [{ from: '01/02/2024' }, 'an ISO date'],
    [{ to: { years: 1e9 } }, 'years 1 to 9999'],
    [{ as: 'string' }, 'must be one of date, iso, sql, day'],
  ])('refuses %j', (options, message) => {
    expectError(() => date(options as never), message);
  });

  it('refuses a fixed start that turns out to be after now', () => {
    expectError(() => sample(date({ from: '9000-01-01' }), { now }), 'from is later than to');
  });

  it("takes a start that a database's clock stamped after now, unless an end is given", () => {
    const from = new Date();
    expect(sample(date({ from }), { now })).toEqual(from);
    expectError(() => sample(date({ from, to: { days: -1 } }), { now }), 'from is later than to');
  });
});

describe('after', () => {
  it('is later than the column, by at most the span', () => {
    check(
      fc.property(seeds, moments, fc.integer({ min: 1, max: 1e7 }), (seed, createdAt, seconds) => {
        for (const value of samples(after('createdAt', { seconds }), 20, { seed, row: { createdAt } })) {
          expect(+value).toBeGreaterThan(+createdAt);
          expect(+value).toBeLessThanOrEqual(+createdAt + seconds * 1000);
        }
      }),
    );
  });

  it.each(['2024-05-01', '2024-05-01 00:00:00', '2024-05-01T00:00:00.000Z', '2024-05-01 02:00:00+02'])(
    'reads the text %s',
    (at) => {
      expect(sample(after('at', { seconds: 1 }), { row: { at } })).toEqual(new Date('2024-05-01T00:00:01Z'));
    },
  );

  it('gives a later day for a date column', () => {
    const values = samples(after('at', { days: 2 }, { as: 'day' }), 50, { row: { at: '2024-02-28' } });
    expect(new Set(values)).toEqual(new Set(['2024-02-29', '2024-03-01']));
  });

  it('reads a normal distribution in days from the column', () => {
    const shipped = after('at', { days: 30 }, { distribution: normal({ mean: 4, deviation: 1 }) });
    expect(mean(samples(shipped, 2000, { row: { at: new Date(0) } }).map(Number)) / DAY).toBeCloseTo(4, 0);
  });

  it('follows what a function of the context gives', () => {
    const shipped = after(({ row }) => row.order.paidAt, { seconds: 1 });
    expect(sample(shipped, { row: { order: { paidAt: '2024-05-01' } } })).toEqual(new Date('2024-05-01T00:00:01Z'));
    expect(sample(shipped, { row: { order: { paidAt: null } } })).toBeNull();
    expectError(() => sample(shipped, { row: { order: {} } }), 'from its function, but that gave undefined');
  });

  it('can be kept from passing now', () => {
    const shipped = after('at', { days: 30 }, { past: true });
    const drawn = (at) => new Set(samples(shipped, 50, { now: '2024-05-01 00:00:02', row: { at } }).map(Number));
    const start = Date.parse('2024-05-01');
    expect(drawn('2024-05-01')).toEqual(new Set([start + 1000, start + 2000]));
    expect(drawn('2024-05-02')).toEqual(new Set([start + DAY]));
    expectError(() => after('at', { days: 1 }, { past: 'yes' as never }), 'past must be true or false');
  });

  it('is null where the column is', () => {
    expect(sample(after('at', { days: 1 }), { row: { at: null } })).toBeNull();
  });

  it('names a column that is missing or holds no date', () => {
    const row = { createdAt: 42 };
    expectError(() => sample(after('created_at', { days: 1 }), { row }), 'Did you mean "createdAt"?', 'UNKNOWN_COLUMN');
    expectError(() => sample(after('createdAt', { days: 1 }), { row }), 'in "createdAt", but it holds 42');
  });

  it.each([{}, { days: -1 }])('refuses a span of %j', (span) => {
    expectError(() => after('at', span), 'must lead forward in time');
  });
});
