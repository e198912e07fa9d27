import { describe, expect, it } from 'vitest';
import { abaCheckDigit, fake, luhnCheckDigit, samples, upcCheckDigit } from '../../../src/values/index.js';
import { expectError } from '../support.js';

describe('check digits', () => {
  it.each([
    ['Luhn', luhnCheckDigit, '79927398713', fake('finance.creditCardNumber')],
    ['UPC', upcCheckDigit, '036000291452', fake('commerce.upc')],
    ['EAN', upcCheckDigit, '4006381333931', fake('commerce.isbn', 13)],
    ['ABA', abaCheckDigit, '021000021', fake('finance.routingNumber')],
  ])("of %s agree with a known number and with faker's", (_, checkDigit, known, others) => {
    for (const text of [known, ...samples(others, 200)]) expect(checkDigit(text.slice(0, -1))).toBe(text.at(-1));
  });

  it('are taken over all the parts together', () => {
    expect(upcCheckDigit('0', '36000', '29145')).toBe('2');
  });

  it('refuse letters, no digits, and a routing number of the wrong length', () => {
    expectError(() => luhnCheckDigit('12A4'), "but got '12A4'");
    expectError(() => upcCheckDigit(''), 'takes digits');
    expectError(() => abaCheckDigit('123'), 'takes 8 digits');
  });
});
