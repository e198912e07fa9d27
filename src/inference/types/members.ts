// Gives a document's properties the values that columns of their names would get. An object stands in for a table.
import type { Place, Source, Suggested } from '../../json-schema/source.js';
import { columnNameFor, holdsTimeAsText, tableNameFor } from '../../meaning/columns/documents.js';
import { DIALECTS } from '../../schema/dialects.js';
import type { Column, ColumnType, Table } from '../../schema/model.js';
import { UNKNOWN_BEHAVIOUR } from '../../schema/table-reader.js';
import { entry } from '../../support/collections.js';
import type { Scope } from '../../values/core/scope.js';
import type { Draw } from '../draw.js';

/** One value for a column, by its name and SQL type. */
export type ElementMaker = (draw: Draw) => unknown;

const PLAIN = { dimensions: [], custom: false };
const TYPES: Record<Suggested, ColumnType> = {
  text: { ...PLAIN, kind: 'text', form: 'string', sql: 'text' },
  uuid: { ...PLAIN, kind: 'uuid', form: 'string', sql: 'uuid' },
  boolean: { ...PLAIN, kind: 'boolean', form: 'object', sql: 'boolean' },
  timestamp: { ...PLAIN, kind: 'timestamp', form: 'date', sql: 'timestamptz' },
  integer: { ...PLAIN, kind: 'integer', form: 'number', sql: 'bigint', min: -(2 ** 52), max: 2 ** 52 },
  float: { ...PLAIN, kind: 'float', form: 'number', sql: 'double precision' },
};

function columnIn(table: Table, name: string, kind: Suggested): Column {
  const unset = { default: undefined, onUpdate: undefined, generated: undefined };
  return { ...unset, table, index: 0, property: name, name, type: TYPES[kind], notNull: true, drizzle: {} };
}

function tableFor(place: Place): Table {
  const name = tableNameFor(place.owner, place.siblings);
  const columns: Column[] = [];
  const table: Table = {
    dialect: DIALECTS.find(({ hasStructuredTypes }) => hasStructuredTypes)!,
    schema: undefined,
    name,
    id: name,
    columns,
    columnsByProperty: new Map(),
    primaryKey: [],
    uniqueKeys: [],
    foreignKeys: [],
    checks: [],
    behaviour: UNKNOWN_BEHAVIOUR,
    hasUndeclaredRules: false,
    drizzle: { $inferSelect: {}, $inferInsert: {} },
  };
  columns.push(...place.siblings.map((sibling) => columnIn(table, sibling, 'text')));
  return table;
}

/** For a draw that has no row to agree with. */
export const NO_ROW = { given: () => undefined, sibling: () => undefined, earliest: () => undefined };

/** Draws the members of one schema's values. */
export class Members {
  private readonly columns = new Map<readonly string[] | undefined, Map<string, Column>>();

  constructor(private readonly element: ElementMaker) {}

  /** Everything comes from the stream that `random` is on. */
  source(cell: Pick<Scope, 'faker' | 'random' | 'now'> & { seq: number }): Source {
    const { faker, random, now, seq } = cell;
    let topics: Map<string, unknown> | undefined;
    function shared<T>(this: Draw, topic: string, make: (draw: Draw) => T): T {
      return entry((topics ??= new Map()), topic, () => make(this)) as T;
    }
    return {
      random,
      forObject: () => this.source(cell),
      suggest: (kind, place, attempt) =>
        this.element({ ...NO_ROW, column: this.columnFor(kind, place), faker, random, now, seq, attempt, shared }),
    };
  }

  private columnFor(kind: Suggested, place: Place): Column {
    const { name, isItem, owner, siblings } = place;
    const byName = entry(this.columns, siblings.length > 0 ? siblings : undefined, () => new Map());
    return entry(byName, `${kind} ${isItem} ${owner} ${name}`, () => {
      const { name: own, isFractional } = columnNameFor(name, isItem);
      const isWhole = kind === 'float' && !isFractional;
      const isTime = kind === 'text' && holdsTimeAsText(own, owner);
      return columnIn(tableFor(place), isTime ? `${own}_at` : own, isWhole ? 'integer' : kind);
    });
  }
}
