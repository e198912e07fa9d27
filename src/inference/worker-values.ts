// Workers that `build` rows cannot ask each other what is taken. So in a worker, a unique text ends in the row's `seq`.
import type { TextKind } from '../meaning/columns/value-kinds.js';
import { meaningOf } from '../meaning/meaning.js';
import type { Column } from '../schema/model.js';
import type { Draw } from './draw.js';
import { shorten } from './fitting.js';

/** The kinds of text that can take a number at the end. Ids and secrets are random enough without one. */
const NUMBERED: readonly TextKind[] = ['email', 'otherEmail', 'username', 'slug', 'title', 'company', 'personName'];

function withNumber(text: string, seq: number, length: number | undefined): string {
  const at = text.lastIndexOf('@');
  const separator = text.includes(' ') ? ' ' : text.includes('-') ? '-' : '';
  const [start, end] = at > 0 ? [text.slice(0, at), `${seq}${text.slice(at)}`] : [text, `${separator}${seq}`];
  if (length === undefined) return start + end;
  return length > end.length ? shorten(start, length - end.length) + end : text;
}

export function apartInWorkers(column: Column, make: (draw: Draw) => unknown): (draw: Draw) => unknown {
  const { table, type } = column;
  const { value } = meaningOf(column);
  const isUnique = table.uniqueKeys.some(
    ({ parts: [part, ...others] }) =>
      others.length === 0 && (typeof part === 'string' ? part.includes(column.name) : part === column),
  );
  if (type.kind !== 'text' || !isUnique || (value && !(value.is === 'text' && NUMBERED.includes(value.kind))))
    return make;
  return (draw) => {
    const text = make(draw);
    // If that was refused, as by a CHECK, the usual tries follow.
    return draw.isInWorker && draw.attempt === 0 && typeof text === 'string'
      ? withNumber(text, draw.seq, type.length)
      : text;
  };
}
