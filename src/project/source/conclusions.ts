// Weighs the uses of a column, and keeps what is safe to act on.
import { meaningOf } from '../../meaning/meaning.js';
import { isInForeignKey } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import type { ColumnFacts } from '../../schema/source-facts.js';
import { distinct } from '../../support/collections.js';
import { doubtOf } from './doubts.js';
import { EMPTY_LIST, flattened, isEmpty, literalsIn, present, schemaOf, type Shapes, unlike } from './shapes.js';
import { placeOf, type Use } from './uses.js';

type Finding = Omit<ColumnFacts, 'isFiltered'> | undefined;

/** Kinds of value that point at something. A literal from the source would point at the real thing. */
const POINTERS = ['url', 'picture', 'hostname', 'path', 'fileName', 'checksum', 'stripeId'];
/** A word or a code. A sentence, an address, a date and a mark such as `''`, `*` or `__none__` are not. */
const WORD = /^(?!.*:\/\/|\d{4}-\d\d)[\p{L}\d][\p{L}\p{N}_.:/+-]{0,63}( [\p{L}\d]+){0,2}$/u;
const PLACEHOLDER = /^(unknown|none|null|undefined|n\/a|other)$/i;
const WILDCARD = /^(all|any)$/i;

const PHRASES = {
  set: 'it is set to',
  compared: 'it is compared with',
  validated: 'a validator allows',
  commented: 'a comment lists',
};

/** Whether the source may decide its values at all. */
function takesEvidence(column: Column): boolean {
  const { value } = meaningOf(column);
  if (!['text', 'integer', 'json'].includes(column.type.kind) || isInForeignKey(column)) return false;
  if (!value) return true;
  return 'latitude' in value && value.latitude !== 'free' && !POINTERS.includes(value.kind);
}

/** Whether the source may decide its values, or cast doubt on them. */
export const isOfInterest = (column: Column): boolean =>
  takesEvidence(column) ||
  (column.type.kind === 'text' && !isInForeignKey(column) && meaningOf(column).value?.is !== 'time');

function vocabularyOf(column: Column, uses: readonly Use[], root: string): Finding {
  const isValue = (value: unknown): value is string | number =>
    column.type.kind === 'integer'
      ? Number.isInteger(value)
      : typeof value === 'string' && WORD.test(value) && value.length <= (column.type.length ?? Infinity);
  const all = uses.map((use) => {
    const shapes = flattened(use.shapes());
    const values = distinct(literalsIn(shapes).filter(isValue)).filter(
      (value) => use.how !== 'compared' || !WILDCARD.test(`${value}`),
    );
    const isList = values.length > 1 && shapes.some((one) => one.is === 'literal' && one.isListed);
    return { use, values, isList, isOpen: use.how === 'set' && shapes.some(({ is }) => is !== 'literal') };
  });
  // A comment may be out of date, and a search may offer more than rows hold.
  const isKnown = all.some(({ use, isList }) => isList && (use.how === 'set' || use.how === 'validated'));
  const isWritten = all.some(({ use, values }) => use.how === 'set' && values.length > 0);
  const found = all.filter(({ use, isList }) =>
    use.how === 'commented' ? !isKnown && !isWritten : !(isKnown && isList && use.how === 'compared'),
  );
  const values = distinct(found.flatMap((one) => one.values));
  const { value: named } = meaningOf(column);
  const isVocabulary = named !== undefined && 'latitude' in named && named.latitude === 'vocabulary';
  // Literals beside other values are special cases, as is the 0 that a number starts from.
  const isClosed = column.type.kind === 'text' && values.length > 1 && !found.some(({ isOpen }) => isOpen);
  if (!isVocabulary && !isClosed && !found.some(({ isList }) => isList)) return undefined;
  // In an optional column, a lone value such as 'admin' marks the few rows that are not null.
  if (values.length === 1 && !column.notNull && !column.default) return undefined;
  if (values.every((value) => PLACEHOLDER.test(String(value)))) return undefined;
  const best = found.reduce((a, b) => (b.values.length > a.values.length ? b : a));
  const shown = best.values.slice(0, 3).map((value) => (typeof value === 'string' ? `'${value}'` : value));
  const list = shown.join(', ') + (best.values.length > 3 ? ` and ${best.values.length - 3} more` : '');
  return { values, because: `${PHRASES[best.use.how as keyof typeof PHRASES]} ${list} in ${placeOf(best.use, root)}` };
}

/** Documents of several shapes usually go with another column's value, so none of them is right for every row. */
function commonSchemaOf(documents: readonly Shapes[]): object | undefined {
  const schemas = unlike(documents.map((shapes) => schemaOf(shapes)));
  return schemas.length === 1 ? schemas[0] : undefined;
}

function jsonInTextOf(uses: readonly Use[], root: string): Finding {
  const documentsIn = ({ shapes }: Use): Shapes[] =>
    shapes().flatMap((one) => (one.is === 'json' ? [one.inner()] : []));
  const found = uses.filter((use) => use.how !== 'compared' && documentsIn(use).length > 0);
  const use = found.find(({ how }) => how === 'parsed') ?? found[0];
  if (!use) return undefined;
  const known = (some: readonly Use[]): Shapes[] => some.flatMap(documentsIn).filter((one) => schemaOf(one));
  const kinds = distinct(present(found.flatMap(documentsIn).flat()).map(({ is }) => is));
  const empty = kinds.includes('list') && !kinds.includes('object') ? EMPTY_LIST : {};
  const json =
    commonSchemaOf(known(found.filter(({ how }) => how === 'parsed'))) ?? commonSchemaOf(known(found)) ?? empty;
  return { json, because: `it is ${use.how === 'parsed' ? 'parsed' : 'written'} as JSON in ${placeOf(use, root)}` };
}

function documentOf(uses: readonly Use[], root: string): Finding {
  const written = uses.filter(
    ({ how, shapes }) => how !== 'compared' && present(shapes()).some(({ is }) => is !== 'column'),
  );
  const json = commonSchemaOf(written.map(({ shapes }) => shapes()));
  if (!json || isEmpty(json) || Object.keys(json).join() === 'type') return undefined;
  return { json, because: `it has this shape in ${placeOf(written[0]!, root)}` };
}

export function factsOf(column: Column, all: readonly Use[], root: string): ColumnFacts | undefined {
  const uses = takesEvidence(column) ? all.filter(({ how }) => !['filtered', 'decoded', 'matched'].includes(how)) : [];
  const { kind, dimensions } = column.type;
  const isScalar = dimensions.length === 0;
  const json = isScalar && kind !== 'integer' ? (kind === 'json' ? documentOf : jsonInTextOf)(uses, root) : undefined;
  const finding =
    json ??
    (kind === 'json' ? undefined : vocabularyOf(column, uses, root)) ??
    (kind === 'text' && isOfInterest(column) ? doubtOf(column, all, root) : undefined);
  const isFiltered = all.some(({ how }) => how === 'filtered');
  return finding || isFiltered ? { ...finding, isFiltered } : undefined;
}
