// Names that say what a value looks like, and not which value the application can use.
import type { Column } from '../../schema/model.js';
import { meaningOf } from '../meaning.js';
import { columnCalled, endsIn, nounOf, singular, words, wordsOf } from '../names.js';
import { isSingleton } from '../tables/machinery.js';
import { holdsCredentials } from './secrets.js';
import type { NumberKind, TextKind } from './value-kinds.js';

/** Things that are declared in code, and stored by their name. */
const DECLARED = words(
  'metric flag permission setting config variable queue tool plugin extension module command job worker handler',
);
const PROGRAMS = /(^|_)(script|snippet|function|tool)(_(template|version))?$/;
/** Addresses that are only shown, or that only identify. */
const SHOWN = /(^|_)(website|homepage|link|href|referr?er|iri)(_url)?$/;
const OF_OTHER_SERVICE = /(^|_)((access|refresh|api|bot)_token|credentials)$/;
const OF_AUTHENTICATOR = /(^|_)(t?otp|two_factor|mfa|2_fa)_(secret|seed)$/;

function hasDeclaredName({ table }: Column, name: string): boolean {
  const [, prefix] = /^(.+)_name$/.exec(name) ?? [];
  if (prefix) return DECLARED.includes(prefix.split('_').at(-1)!);
  // People name their own jobs and configurations, so those count only where the name is the key.
  const isKey = table.primaryKey.length === 1 && wordsOf(table.primaryKey[0]!) === name;
  return (
    name === 'name' && endsIn(table, isKey ? [...DECLARED, 'configuration'] : ['metric', 'flag', 'permission', 'role'])
  );
}

function doubtAboutText(column: Column, kind: TextKind): string | undefined {
  const [{ table }, name] = [column, wordsOf(column)];
  if (/^(normali[sz]ed|canonical)_|_(normali[sz]ed|canonical)$/.test(name) && kind !== 'email' && kind !== 'url')
    return 'is normalised by the application, in a way that furrow does not know.';
  if (/^(content|body|code)$/.test(name) && PROGRAMS.test(nounOf(table)))
    return 'is a program, and furrow writes none.';
  switch (kind) {
    case 'name':
      return hasDeclaredName(column, name) ? 'names something that the code declares.' : undefined;
    case 'checksum':
      return 'is a digest, and matches nothing.';
    case 'query':
      return "is in the application's own search syntax.";
    case 'url':
      return SHOWN.test(name) || endsIn(table, ['bookmark']) || (name === 'url' && endsIn(table, ['link']))
        ? undefined
        : 'is an address at which nothing answers.';
    case 'picture':
      return 'is the address of a picture that does not exist.';
    case 'stripeId':
      return 'is an id that Stripe does not know.';
    case 'otherId':
      // `order_id` in `orders` is the row's own.
      return name === 'client_id' || `_${nounOf(table)}_`.includes(`_${singular(name.replace(/_[a-z]+$/, ''))}_`)
        ? undefined
        : 'looks like an id, and points at nothing.';
    default:
      return undefined;
  }
}

function doubtAboutNumber(column: Column, kind: NumberKind): string | undefined {
  const { isUsage, qualifier } = meaningOf(column);
  if (kind === 'limit' || kind === 'quota') return 'is a limit, and the application may have other bounds.';
  if (isUsage && ['count', 'money', 'quantity', 'byteSize'].includes(kind))
    return 'is an amount used, which the application may hold against a limit.';
  if (
    kind === 'money' &&
    /^(balance|amount_(paid|due)|paid_amount)/.test(wordsOf(column)) &&
    columnCalled(column.table, /^total/)
  )
    return "follows from the row's total, and may not agree with it.";
  if (kind === 'count') return 'is a count, and furrow counted nothing.';
  return kind === 'versionNumber' && qualifier !== '' && wordsOf(column).endsWith('version')
    ? 'is a version that the application may not know.'
    : undefined;
}

/** Most secrets are only compared, so any value will do. This finds those that the application really uses. */
function doubtAboutSecret(column: Column): string | undefined {
  const name = wordsOf(column);
  if (/(^|_)public_key$/.test(name) || OF_AUTHENTICATOR.test(`${nounOf(column.table)}_${name}`))
    return 'is a key that the application decodes, and a made-up one is not valid.';
  return OF_OTHER_SERVICE.test(name) && !holdsCredentials(column.table)
    ? 'is for another service, which does not know it.'
    : undefined;
}

/** Why the value that the column's name suggests may not work, as a phrase that follows that name. */
export function doubtAbout(column: Column): string | undefined {
  const { value } = meaningOf(column);
  if (value?.is === 'text') return doubtAboutText(column, value.kind);
  if (value?.is === 'number') return doubtAboutNumber(column, value.kind);
  return value?.is === 'secret' ? doubtAboutSecret(column) : undefined;
}

const LOOKED_UP: readonly TextKind[] = [
  'name',
  'slug',
  'tag',
  'reference',
  'version',
  'hostname',
  'location',
  'department',
  'branch',
  'prefix',
];

/** Whether code that names one of its values may know no others. A fixed title or message is only one of many. */
export function mayBeLookedUp(column: Column): boolean {
  const { value } = meaningOf(column);
  return value?.is === 'text' && (LOOKED_UP.includes(value.kind) || (value.kind === 'id' && isSingleton(column.table)));
}

/** Whether a query for it expects a value from outside, such as a release's version or a country's code. */
export function isOutsideCode(column: Column): boolean {
  const { value } = meaningOf(column);
  return value?.is === 'text' && (value.kind === 'version' || value.kind === 'reference');
}
