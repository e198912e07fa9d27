import { invalid, show } from '../../support/arguments.js';

function digitsOf(parts: readonly string[], owner: string): string {
  const digits = parts.join('').replace(/[ -]/g, '');
  if (!/^\d+$/.test(digits))
    throw invalid(`${owner} takes digits, spaces and hyphens, but got ${show(parts.join(''))}.`);
  return digits;
}

/** The digit that brings the sum of the terms to a multiple of ten. `place` is 0 for the last digit. */
function completeToTen(digits: string, term: (digit: number, place: number) => number): string {
  let sum = 0;
  for (let place = 0; place < digits.length; place++) sum += term(Number(digits[digits.length - 1 - place]), place);
  return String((10 - (sum % 10)) % 10);
}

/**
 * The Luhn check digit, as on payment cards and IMEIs, for the parts joined together.
 *
 * @example
 * luhnCheckDigit('7992739871'); // '3'
 */
export function luhnCheckDigit(...parts: string[]): string {
  return completeToTen(digitsOf(parts, 'luhnCheckDigit'), (digit, place) =>
    place % 2 === 0 ? digit * 2 - (digit > 4 ? 9 : 0) : digit,
  );
}

/**
 * The check digit of a UPC-A, and of an EAN or any other GS1 number, for the parts joined together.
 *
 * @example
 * upcCheckDigit('03600029145'); // '2'
 */
export function upcCheckDigit(...parts: string[]): string {
  return completeToTen(digitsOf(parts, 'upcCheckDigit'), (digit, place) => (place % 2 === 0 ? digit * 3 : digit));
}

const ABA_WEIGHTS = [7, 3, 1];

/**
 * The ninth digit of an ABA routing number, for parts that hold the first eight.
 *
 * @example
 * abaCheckDigit('0210', '0002'); // '1'
 */
export function abaCheckDigit(...parts: string[]): string {
  const digits = digitsOf(parts, 'abaCheckDigit');
  if (digits.length !== 8) throw invalid(`abaCheckDigit takes 8 digits, but got ${show(digits)}.`);
  return completeToTen(digits, (digit, place) => digit * ABA_WEIGHTS[place % 3]!);
}
