import type { Column } from '../schema/model.js';
import { wordsOf } from './names.js';

/** Whether the value makes its row an owner's or an admin's. */
export function givesPower(column: Column, value: unknown): boolean {
  const POWER = /owner|admin|super_?user/i;
  return typeof value === 'string' || Array.isArray(value)
    ? /(^|_)(roles?|permissions?|access|level|type|kind)$/.test(wordsOf(column)) && POWER.test(String(value))
    : POWER.test(wordsOf(column)) && (value === true || (value === 1 && !wordsOf(column).endsWith('id')));
}
