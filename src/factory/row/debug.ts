// What `NODE_DEBUG=furrow` prints.
import { debuglog } from 'node:util';
import { propertiesOf } from '../../schema/keys.js';
import type { ForeignKey } from '../../schema/model.js';
import type { Draft } from './draft.js';

const debug = debuglog('furrow');

export const isDebugging = (): boolean => debug.enabled;

const nameOf = ({ table, seq }: Draft): string => `${table.id} #${seq}`;

/** Says how a key got its parent, or why it got none. */
export function debugLink(draft: Draft, { columns, target }: ForeignKey, how: string): true {
  if (debug.enabled) debug('%s: %s → %s: %s', nameOf(draft), propertiesOf(columns), target.id, how);
  return true;
}

export function debugRedo(draft: Draft, why: string): void {
  if (debug.enabled) debug('%s is made again: %s', nameOf(draft), why);
}
