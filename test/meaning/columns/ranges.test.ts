import { describe, expect, test } from 'vitest';
import { rangesOf } from '../../../src/meaning/columns/ranges.js';
import { expectEach, tableOf } from '../../support/sketches.js';

/** Columns that name no type are integers here. */
const rangesAmong = (names) => rangesOf(tableOf(`things: ${names.replace(/(?<=^| )\w+(?= |$)/g, '$&:int')}`));
const shown = (names) =>
  rangesAmong(names).map(({ low, high, isStrict }) => `${low.name}${isStrict ? '<' : '<='}${high.name}`);

describe('two numbers', () => {
  test.each([
    'start_line<end_line begin<stop',
    'min_age<=max_age minimum<=maximum year_from<=year_to low<=high lowest<=highest lower<=upper first_page<=last_page',
    'min_stock<=stock minimum_bid<=bid seats<=max_seats current_uses<=maximum_uses used_seats<=seats_limit',
    'completed_jobs<=total_jobs failed<=total pending<=total processed<=total processing<=total used<=total',
    'remaining<=total available<=total',
    'sale_price<=price discounted_price<=price discount_price<=price offer_price<=price cost_price<=price',
    'amount_paid<=amount refunded_amount<=amount net_pay<=gross_pay',
    'price<=original_price sale_price<=list_price discounted_price<=regular_price current_price<=retail_price',
    'price<=full_price price<=compare_at_price price<=msrp sale_price<=rrp',
    'tax<=total tax_cents<=total_cents tax_amount<=total_amount',
  ])('bound each other by their names: %s', (pairs) => {
    for (const pair of pairs.split(' ')) expect(shown(pair.split(/<=?/).reverse().join(' '))).toEqual([pair]);
  });

  test.each([
    'min_age max_size',
    'admin_age max_age',
    'price total',
    'tax msrp',
    'start_at end_at',
    'from_id to_id',
    'min_total total price qty',
  ])('are no range in "%s"', (names) => {
    expect(shown(names)).toEqual([]);
  });

  test('are a range only if both are plain numbers', () => {
    expectEach('decimal float', (type) => shown(`min:${type} max`), ['min<=max']);
    expectEach('text int[] int=generated int>sizes', (type) => shown(`min:${type} max`), []);
  });

  test('are close together where they are prices', () => {
    expect(rangesAmong('sale_price price min_age age').map(({ isPrice }) => isPrice)).toEqual([true, false]);
  });

  test('keep their order through a third, once', () => {
    expect(shown('cost_price price msrp')).toEqual(['cost_price<=price', 'price<=msrp', 'cost_price<=msrp']);
    expect(shown('min_age age max_age')).toEqual(['min_age<=age', 'min_age<=max_age', 'age<=max_age']);
  });
});
