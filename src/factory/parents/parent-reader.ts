// What `parent()` gives a column function.
import { isDeepStrictEqual } from 'node:util';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { columnByProperty, propertiesOf, sameColumnIn, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Draft } from '../row/draft.js';
import { keyForGiven } from '../row/foreign-keys.js';
import { selectedValue } from '../row/selected.js';
import { ancestorPath } from './ancestor-path.js';
import { keyOf, madeParentOf } from './key-values.js';
import type { Key, Question, Store } from './store.js';

/** A value that a function read from a parent before that was written. */
interface Reading {
  readonly reader: Column;
  readonly parent: Draft;
  readonly column: Column;
  readonly value: unknown;
}

/** The table's keys, and those that only a factory on a column names. */
export function keysOf(draft: Draft): ForeignKey[] {
  const { table, environment } = draft;
  const given = table.columns.flatMap((column) => {
    const cell = draft.cell(column);
    return cell.given ? [keyForGiven(column, cell.given, environment.registry)] : [];
  });
  const above = draft.origin?.as === 'child' ? [draft.origin.key] : [];
  return [...new Set([...table.foreignKeys, ...given, ...above])];
}

export function nullKeyError({ table, columns, target }: ForeignKey): FurrowError {
  return invalid(
    `parent(): ${table.id}.${propertiesOf(columns)} is null, so there is no row of "${target.id}" to read. Set that key, or test it first.`,
  );
}

const NO_READERS: readonly Column[] = [];

export class ParentReader {
  private readonly paths = new Map<Table, Map<string, readonly ForeignKey[]>>();
  private readonly questions = new Map<ForeignKey, Map<Table, Question<Row | undefined>>>();
  private readonly readings = new WeakMap<Draft, Reading[]>();

  constructor(
    private readonly store: Store,
    private readonly tenancy: () => Tenancy | undefined,
  ) {}

  ancestor(draft: Draft, reader: Column, ancestor: Table, via: string | undefined): Row {
    const path = this.pathOf(draft, ancestor, via);
    for (const column of path[0]!.columns) {
      draft.settle(column);
      draft.noteRead(reader, column);
    }
    let made: Draft | undefined = draft;
    let row: Row | undefined;
    for (const [hop, key] of path.entries()) {
      // A made row may use a different model of the table than the one that the path was found in.
      const own: ForeignKey = (made && hop > 0 && made.table.foreignKeys.find((one) => isSameKey(one, key))) || key;
      const values: Key | undefined = made ? keyOf(made, own) : valuesIn(row!, key.columns);
      if (!values || values.includes(null)) throw nullKeyError(key);
      made = made && madeParentOf(made, own, values);
      if (!made || (made.isWritten && !made.stored)) {
        [made, row] = [undefined, this.stored(key, hop === path.length - 1 ? ancestor : key.target, values)];
      }
    }
    return made ? (made.stored ?? this.unwritten(draft, reader, made)) : row!;
  }

  /** The columns whose function read a parent's value that had changed by the time the parent was stored. */
  staleReaders(draft: Draft): readonly Column[] {
    const readings = this.readings.get(draft);
    if (!readings) return NO_READERS;
    const isStale = ({ parent, column, value }: Reading): boolean => {
      const now = parent.stored ? parent.stored[column.property] : parent.peek(column);
      return parent.isWritten && !isDeepStrictEqual(now ?? null, value);
    };
    const stale = readings.filter(isStale).map(({ reader }) => reader);
    if (stale.length > 0) this.readings.delete(draft);
    return stale;
  }

  private pathOf(draft: Draft, ancestor: Table, via: string | undefined): readonly ForeignKey[] {
    const agree = (paths: readonly ForeignKey[][]): boolean => {
      const tenancy = this.tenancy();
      return tenancy?.isTenant(ancestor) === true && paths.flat().every((key) => tenancy.binds(key));
    };
    const known = entry(this.paths, draft.table, () => new Map());
    return entry(known, via === undefined ? ancestor.id : `${ancestor.id}\0${via}`, () =>
      ancestorPath(draft.table, keysOf(draft), ancestor, via, agree),
    );
  }

  /** `table` is the key's target, in the model whose names and modes are wanted. */
  private stored(key: ForeignKey, table: Table, values: Key): Row {
    const columns =
      table === key.target ? key.targetColumns : key.targetColumns.map((column) => sameColumnIn(table, column));
    const questions = entry(this.questions, key, () => new Map());
    const question = entry(questions, table, () => ({
      name: `row by ${propertiesOf(columns)}, as ${propertiesOf(table.columns)}`,
      columns,
      read: (keys) => this.store.rowsWith(columns, keys),
    }));
    const row = this.store.ask(question, values);
    if (row) return row;
    throw new FurrowError(
      'NO_PARENT',
      `parent(): ${key.table.id}.${propertiesOf(key.columns)} is ${values.join(', ')}, and "${table.id}" has no such row.`,
    );
  }

  /**
   * A parent that is not written yet. Its columns are decided as they are read, so an unread default is left to the
   * database.
   */
  private unwritten(draft: Draft, reader: Column, parent: Draft): Row {
    const read = (property: string): unknown => {
      const column = columnByProperty(parent.table, property);
      const value = draft.environment.scope.random.aside(() => selectedValue(parent, column));
      if (parent !== draft) entry(this.readings, draft, () => []).push({ reader, parent, column, value });
      return value;
    };
    const row: Row = {};
    for (const { property } of parent.table.columns)
      Object.defineProperty(row, property, { enumerable: true, get: () => read(property) });
    return row;
  }
}

const namesOf = (columns: readonly Column[]): string => columns.map(({ name }) => name).join();
const isSameKey = (a: ForeignKey, b: ForeignKey): boolean =>
  a === b || (a.target.id === b.target.id && namesOf(a.columns) === namesOf(b.columns));
