// The columns that record one event, such as `status`, `is_paid`, `paid_at` and `paid_by`, agree on whether it happened.
// They follow the status, or else what the user gave, or else the first of them.
import { COMPLETED, type EventKind, type EventRole, FAILURE, type Mention } from '../../meaning/columns/events.js';
import { namesEvent, saysHappened } from '../../meaning/columns/statuses.js';
import { meaningOf } from '../../meaning/meaning.js';
import { untilTypesChange } from '../../schema/declared-types.js';
import type { Column, Table } from '../../schema/model.js';
import { entry, groupBy } from '../../support/collections.js';
import type { Draw } from '../draw.js';
import { listedValues } from '../listed-values.js';

interface Happening {
  readonly prefix: string;
  readonly kind: EventKind | undefined;
  /** The flag first, then the time, then details. */
  readonly columns: readonly Column[];
  readonly flag: Column | undefined;
  readonly status: Column | undefined;
}

type Part = Mention & { readonly column: Column; readonly role: EventRole };

const ROLES = ['flag', 'time', 'detail'];

function statusFor(table: Table, { prefix, kind, word }: Mention): Column | undefined {
  if (!kind) return undefined;
  return table.columns.find((column) => {
    const own = meaningOf(column).statusOf;
    if (own === undefined) return false;
    const allowed = listedValues(column);
    const namesIt = allowed?.some((status) => namesEvent(status, kind));
    if (own !== prefix) {
      if (own === '')
        return prefix === 'processing' && !table.columns.some((other) => meaningOf(other).statusOf === prefix);
      return prefix === '' && (namesIt ?? (own === 'payment' && word === 'paid'));
    }
    if (kind.part === 'failure' && allowed?.some((status) => saysHappened(status, COMPLETED))) return true;
    // The status counts only if some statuses imply the event and others do not. Otherwise it is about something else.
    return !allowed || new Set(allowed.map((status) => saysHappened(status, kind))).size === 2;
  });
}

function findHappenings(table: Table): Happening[] {
  const parts = table.columns.flatMap((column): Part[] => {
    const { event } = meaningOf(column);
    return event ? [{ ...event, column }] : [];
  });
  const groups = groupBy(parts, ({ prefix, kind, word }) => `${prefix} ${kind?.words.source ?? word}`);
  return [...groups.values()].flatMap((group) => {
    const sorted = group.toSorted((a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role));
    const [first] = sorted as [Part];
    if (!first.kind && sorted.length === 1) return [];
    // A second flag, such as `has_read` beside `is_read`, is left to itself.
    const columns = sorted.filter((part) => part === first || part.role !== 'flag').map(({ column }) => column);
    const flag = first.role === 'flag' ? first.column : undefined;
    return [{ prefix: first.prefix, kind: first.kind, columns, flag, status: statusFor(table, first) }];
  });
}

const happenings = untilTypesChange(() => new WeakMap<Table, Happening[]>());

const happeningsOf = (table: Table): Happening[] => entry(happenings(), table, () => findHappenings(table));

function saysSo({ flag }: Happening, column: Column, value: unknown): boolean | undefined {
  return value === undefined ? undefined : column === flag ? Boolean(value) : value !== null;
}

/** What the user's own values say. */
function asGiven(draw: Draw, happening: Happening): boolean | undefined {
  for (const column of happening.columns) {
    const said = saysSo(happening, column, draw.given(column));
    // Something can happen without a reason, or without anyone doing it.
    if (said || (said === false && (column === happening.flag || meaningOf(column).time))) return said;
  }
  return undefined;
}

function byStatus(draw: Draw, { kind, status }: Happening): boolean | undefined {
  const value = status && draw.sibling(status);
  if (!kind || !status || value === undefined) return undefined;
  if (typeof value === 'string' && saysHappened(value, kind)) return true;
  return kind.part === 'mark' && !listedValues(status) ? undefined : false;
}

/** The events that decide this one where no status does: the steps before it, and the failures that rule it out. */
function conditionsOf(happening: Happening, all: readonly Happening[]): [Happening, boolean][] {
  const { kind, prefix } = happening;
  if (!kind || kind.part === 'mark' || kind.part === 'failure') return [];
  return all.flatMap((other): [Happening, boolean][] => {
    if (!other.kind || other.prefix !== prefix) return [];
    if (other.kind.part === 'step' && other.kind.rank < kind.rank) return [[other, true]];
    const isRuledOut = kind.part === 'success' && other.kind.part === 'failure' && other.kind.rank <= FAILURE.rank;
    return isRuledOut ? [[other, false]] : [];
  });
}

/** For a flag or an optional column that records an event: whether it happened, if the rest of the row decides that. */
export function happenedFor(column: Column): ((draw: Draw) => boolean | undefined) | undefined {
  const all = happeningsOf(column.table);
  const happening = all.find(({ columns }) => columns.includes(column));
  if (!happening) return undefined;
  const conditions = conditionsOf(happening, all);
  const consequences = all.flatMap((other) =>
    conditionsOf(other, all).flatMap(([condition, needed]) =>
      condition === happening ? [[other, needed] as const] : [],
    ),
  );
  const lookAt = (draw: Draw, other: Happening): boolean | undefined =>
    saysSo(other, other.columns[0]!, draw.sibling(other.columns[0]!));
  return (draw) => {
    const decided = asGiven(draw, happening) ?? byStatus(draw, happening);
    if (decided !== undefined) return decided;
    if (column !== happening.columns[0]) return lookAt(draw, happening);
    const consequence = consequences.find(([other]) => asGiven(draw, other));
    if (consequence) return consequence[1];
    return conditions.some(([other, needed]) => lookAt(draw, other) === !needed) ? false : undefined;
  };
}

export function isEventFlag(column: Column): boolean {
  return happeningsOf(column.table).some(({ flag }) => flag === column);
}

/** For a status column: a test of whether a status agrees with what the user gave, if they gave anything. */
export function statusTestFor(column: Column): ((draw: Draw) => ((status: string) => boolean) | undefined) | undefined {
  const own = happeningsOf(column.table).filter(({ status }) => status === column);
  if (own.length === 0) return undefined;
  return (draw) => {
    const given = own.map((happening) => asGiven(draw, happening));
    if (given.every((said) => said === undefined)) return undefined;
    return (status) => own.every(({ kind }, index) => given[index] !== !saysHappened(status, kind!));
  };
}
