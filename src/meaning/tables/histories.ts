// Tables that record what has happened, one event to a row, and what the words for those events say.
import { isRequired } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { columnsCalled, endsIn, having, nounOf, roleOf, singular, snakeCase, words } from '../names.js';
import { GONE } from '../words.js';
import { holdsPeople } from './people.js';
import { subjectOf } from './subjects.js';

const HISTORIES = words(
  'activity activity_log activity_event audit audit_log audit_event audit_trail history event_log',
);
const EVENT = /^((activity|event|action)_)?(type|kind)$|^(action|event(_name)?|activity|verb)$/;
const CREATES = /^(created?|creation)$/;
const ADDS = having(words('add added create created post posted new commented'));
const CHANGES = having(words('updated? changed? edit(ed)? modify modified renamed? moved?'));
const UNDOES = having(GONE, words('delete remove archive trash destroy revoke restored? un[a-z]+ed'));

/** The column that says what happened, if the table is a history. */
export const eventColumnOf = (table: Table): Column | undefined =>
  endsIn(table, HISTORIES)
    ? columnsCalled(table, EVENT).find(({ type }) => /^(text|enum)$/.test(type.kind) && type.dimensions.length === 0)
    : undefined;

/** The events that open a history under this key's parent, in order: `SIGN_UP`, then `CREATE_TEAM`. */
export function firstEventsOf(events: readonly string[], { table, target }: ForeignKey): string[] {
  const createsParent = (event: string): boolean => {
    const parts = snakeCase(event).split('_');
    const rest = parts.filter((part) => !CREATES.test(part));
    // In a team's audit log, a bare `created` is about anything.
    const isAboutParent = rest.length > 0 ? endsIn(target, [rest.join('_')]) : nounOf(table).includes(nounOf(target));
    return rest.length < parts.length && isAboutParent;
  };
  const signsUp = (event: string): boolean => /^(user_)?(sign(ed)?_?up|register(ed)?)$/.test(snakeCase(event));
  return [...events.filter(signsUp), ...events.filter(createsParent)];
}

/** Whether it takes something away, or brings it back. */
export const undoes = (event: string): boolean => UNDOES.test(snakeCase(event));

/** Whether it says that something changed, and leaves it to the row's details to say what. */
export const changes = (event: string): boolean => CHANGES.test(snakeCase(event));

/** Whether the event is about the key's parent, as `label.added` is for `label_id`, and `tagged` for `tag_id`. */
export function isAbout(event: string, key: ForeignKey): boolean {
  const noun = roleOf(key).split('_').at(-1)!;
  const verbs = [`${noun}d`, `${noun}ed`, `${noun}${noun.at(-1)}ed`];
  return snakeCase(event)
    .split('_')
    .some((part) => singular(part) === noun || verbs.includes(part.replace(/^un/, '')));
}

/**
 * A history's optional keys that some event is about. A key to a person is left out: it names who acted, in any event.
 */
export const keysOfEvents = ({ foreignKeys }: Table, events: readonly string[]): ForeignKey[] =>
  foreignKeys.filter(
    (key) =>
      !isRequired(key) &&
      key.columns.length === 1 &&
      !holdsPeople(key.target) &&
      events.some((event) => isAbout(event, key)),
  );

/**
 * The event that records a new comment, and its key. An application with such an event shows only comments that have
 * one.
 */
export function commentEventOf(
  table: Table,
  events: readonly string[],
): { event: string; key: ForeignKey } | undefined {
  const key = keysOfEvents(table, events).find(({ target }) => subjectOf(target) === 'comment');
  const adds = (event: string): boolean => ADDS.test(snakeCase(event)) || snakeCase(event) === 'comment';
  const event = key && events.find((one) => isAbout(one, key) && adds(one));
  return event ? { event, key } : undefined;
}
