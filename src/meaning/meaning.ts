// What each table is for, and what each column is, as plain data. It follows from the model alone, and is worked out when
// it is first asked for.
import { isNumberKind } from '../schema/column-type.js';
import type { Column, Table } from '../schema/model.js';
import { memoized } from '../support/collections.js';
import { copiesIn, type Copy, type Derivation, derivationOf } from './columns/derivations.js';
import { soundsLikeList } from './columns/documents.js';
import { type EventRole, eventRoleOf, type Mention, mentionIn } from './columns/events.js';
import { type Frequency, frequencyOf, isFlag, marksGone, topicOf } from './columns/flags.js';
import { ordinalsOf } from './columns/ordinals.js';
import { type Range, rangesOf } from './columns/ranges.js';
import { isEncrypted, type SecretForm, secretFormOf } from './columns/secrets.js';
import { statusPrefix } from './columns/statuses.js';
import { creationColumnOf, isTimed, type TimeMeaning, timeMeaningOf, timeUnitOf } from './columns/times.js';
import {
  FIRST_NAME,
  LAST_NAME,
  type NamedKind,
  type NumberKind,
  numberKindOf,
  type TextKind,
  textKindOf,
} from './columns/value-kinds.js';
import { columnCalled, columnsCalled, endsIn, nounOf, snakeCase, words, wordsOf } from './names.js';
import { decidesSignIn, isLinkTable, type Purpose, purposeOf } from './tables/purposes.js';
import { type Subject, subjectNamed, subjectOf } from './tables/subjects.js';
import { EMAIL, ROLE } from './words.js';

/** How long the thing that a row records takes. */
export type Pace = 'appointment' | 'run' | 'incident' | 'order' | 'contract' | 'unknown';

export interface TableMeaning {
  readonly purpose: Purpose;
  /** Why it has that purpose. */
  readonly because: string;
  /** What its rows are, for their names and texts. */
  readonly subject: Subject | undefined;
  readonly pace: Pace;
  /** Whether it only links other rows, whatever its purpose. */
  readonly isLink: boolean;
  readonly decidesSignIn: boolean;
  /** Whether a large tenant has no more of its rows than a small one. */
  readonly isOnePerTenant: boolean;
  /** Which roles its `role` column usually holds. */
  readonly roles: 'speakers' | 'sharing' | 'with owners' | 'without owners';
  readonly created: Column | undefined;
  readonly email: Column | undefined;
  readonly role: Column | undefined;
  readonly title: Column | undefined;
  readonly names: Readonly<Record<'first' | 'last' | 'whole', readonly Column[]>>;
  /** The times and flags that, when set, say that the row is gone. */
  readonly departures: readonly Column[];
  readonly ranges: readonly Range[];
  readonly copies: readonly Copy[];
  /** Its counting columns, each with the columns of the parent that it counts within. */
  readonly ordinals: ReadonlyMap<Column, readonly Column[]>;
}

/** What a column's name says that its value is. */
export type NamedValue =
  | { readonly is: 'time' | 'flag' }
  | { readonly is: 'secret'; readonly form: SecretForm }
  | ({ readonly is: 'text' } & NamedKind<TextKind>)
  | ({ readonly is: 'number' } & NamedKind<NumberKind>);

export interface ColumnMeaning {
  readonly value: NamedValue | undefined;
  /** Why it has that meaning, as a phrase that follows the column's name. */
  readonly because: string;
  /** The word before its last, such as `customer` in `stripe_customer_id`. */
  readonly qualifier: string;
  readonly time: TimeMeaning | undefined;
  readonly timeUnit: ReturnType<typeof timeUnitOf>;
  /** Whether a time of day in it ends something. */
  readonly isClosing: boolean;
  readonly marksGone: boolean;
  readonly isEncrypted: boolean;
  /** Whether it is a number that the application may compare with a limit. */
  readonly isUsage: boolean;
  readonly frequency: Frequency | undefined;
  readonly topic: string;
  readonly event: (Mention & { readonly role: EventRole }) | undefined;
  /** What it is the status of: `payment` for `payment_status`, and empty for the row's own. */
  readonly statusOf: string | undefined;
  /** For a name or a title: what it names, and whether that is the row itself. */
  readonly naming: { readonly subject: Subject | undefined; readonly isOwn: boolean };
  readonly soundsLikeList: boolean;
  readonly derivation: Derivation | undefined;
}

const PACES: readonly (readonly [Pace, readonly string[]])[] = [
  ['appointment', words('appointment meeting consultation interview lesson webinar slot timeslot')],
  ['run', words('run job execution log call request build deployment operation queue event sync message email')],
  ['incident', words('incident outage alert')],
  ['order', words('order shipment payment invitation invite')],
  ['contract', words('insurance insurance_policy contract lease warranty')],
];

function rolesIn(table: Table): TableMeaning['roles'] {
  const [noun, subject] = [nounOf(table), subjectOf(table)];
  if (subject === 'message' || endsIn(table, ['turn', 'completion', 'transcript'])) return 'speakers';
  if (/collaborator|(^|_)share[ds]?(_|$)/.test(noun)) return 'sharing';
  const hasOwners = !noun.includes('invit') && (subject !== 'person' || /member|_(user|account)$/.test(noun));
  return hasOwners ? 'with owners' : 'without owners';
}

export const tableMeaningOf = memoized((table: Table): TableMeaning => ({
  ...purposeOf(table),
  subject: subjectOf(table),
  pace: PACES.find(([, nouns]) => endsIn(table, nouns))?.[0] ?? 'unknown',
  isLink: isLinkTable(table),
  decidesSignIn: decidesSignIn(table),
  isOnePerTenant: endsIn(table, ['subscription']),
  roles: rolesIn(table),
  created: creationColumnOf(table),
  email: columnCalled(table, EMAIL),
  role: columnCalled(table, ROLE),
  title: columnCalled(table, /^title$/),
  names: {
    first: columnsCalled(table, FIRST_NAME),
    last: columnsCalled(table, LAST_NAME),
    whole: columnsCalled(table, /^((full|display|legal)_?)?name$/),
  },
  departures: table.columns.filter(
    (column) => marksGone(column) && !column.generated && (isTimed(column) ? !column.notNull : isFlag(column)),
  ),
  ranges: rangesOf(table),
  copies: copiesIn(table),
  ordinals: ordinalsOf(table),
}));

function valueOf(column: Column): NamedValue | undefined {
  const { kind } = column.type;
  if (isTimed(column)) return { is: 'time' };
  const form = secretFormOf(column);
  if (form) return { is: 'secret', form };
  if (isFlag(column)) return { is: 'flag' };
  const text = kind === 'text' || kind === 'enum' || kind === 'uuid' ? textKindOf(column) : undefined;
  if (text) return { is: 'text', ...text };
  const number = isNumberKind(kind) ? numberKindOf(column) : undefined;
  return number && { is: 'number', ...number };
}

function reasonFor(value: NamedValue | undefined): string {
  if (!value) return 'has a name that says nothing.';
  return `is, by its name, of the kind "${snakeCase('kind' in value ? value.kind : value.is).replaceAll('_', ' ')}".`;
}

/** `project_name` names a project, wherever it is. Any other name is that of what the table holds. */
function namingOf(column: Column): ColumnMeaning['naming'] {
  const [, prefix, word] = /^(?:(.+)_)?([a-z]+)$/.exec(wordsOf(column)) ?? [];
  const own = subjectOf(column.table);
  const subject =
    (prefix ? subjectNamed(prefix) : undefined) ??
    own ??
    (word === 'name' || word === 'label' ? undefined : 'document');
  return { subject, isOwn: (subject === own || !own) && !/^(from|old|previous|parent)$/.test(prefix ?? '') };
}

const USAGE = /(^|_)(usage|used|consumed|stat|quota|meter)(_|$)/;

export const meaningOf = memoized((column: Column): ColumnMeaning => {
  const [name, value, mention] = [wordsOf(column), valueOf(column), mentionIn(column)];
  const role = mention && eventRoleOf(column, mention, value?.is === 'time');
  const isName = value?.is === 'text' && ['name', 'title', 'slug'].includes(value.kind);
  return {
    value,
    because: reasonFor(value),
    qualifier: name.split('_').at(-2) ?? '',
    time: value?.is === 'time' ? timeMeaningOf(column) : undefined,
    timeUnit: timeUnitOf(column),
    isClosing: /(^|_)(end(s|ed|ing)?(time)?|clos[a-z]+|until)(_|$)|(^|_)to$/.test(name),
    marksGone: marksGone(column),
    isEncrypted: isEncrypted(column),
    isUsage: value?.is === 'number' && (USAGE.test(name) || USAGE.test(nounOf(column.table))),
    frequency: frequencyOf(column),
    topic: topicOf(column),
    event: role && { ...mention, role },
    statusOf: statusPrefix(column),
    naming: isName ? namingOf(column) : { subject: undefined, isOwn: false },
    soundsLikeList: soundsLikeList(column),
    derivation: derivationOf(column),
  };
});

/** Whether it holds a word that decides what somebody may do, such as a permission or a plan. */
export function grantsAccess(column: Column): boolean {
  const { value } = meaningOf(column);
  return value?.is === 'text' && ['permission', 'plan', 'planId', 'visibility'].includes(value.kind);
}
