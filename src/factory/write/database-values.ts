import type { Writer } from '../../database/adapter.js';
import type { Database } from '../../database/database.js';
import { textOfKey } from '../../inference/sql-value.js';
import { label } from '../../schema/keys.js';
import type { Column, Row, SqlExpression, Table } from '../../schema/model.js';
import type { Known } from '../define/known-row.js';
import type { Draft } from '../row/draft.js';
import type { DatabaseValues } from '../row/environment.js';
import { pause } from '../row/pause.js';
import { userError } from '../row/user-code.js';
import type { RowCounts } from './row-counts.js';

/** Values that were fetched for the rows to come. Undefined if they cannot be had before the insert. */
interface Stock {
  readonly values: readonly unknown[] | undefined;
  next: number;
}

const settled = new WeakMap<Promise<unknown>, { value: unknown }>();

/** Fetches ids and defaults for many rows at a time. */
export class FetchedValues implements DatabaseValues {
  demand = 1;
  private readonly knownRows = new Map<string, Row>();
  private lastHighest: { readonly question: string; readonly answer: number } | undefined;
  private readonly stocks = new Map<Column, Stock>();

  constructor(
    private readonly database: Database,
    private readonly writer: Writer,
    private readonly counts: RowCounts,
    private readonly getKnown: (known: Known) => Promise<Row>,
  ) {}

  rowCount(table: Table): number {
    return this.counts.seqStart(table);
  }

  defaultOf(_draft: Draft, column: Column): unknown {
    const stock = this.stocks.get(column);
    if (stock && (!stock.values || stock.next < stock.values.length)) return stock.values?.[stock.next++];
    const { demand } = this;
    return pause(async () => {
      const values =
        column.default?.kind === 'sql'
          ? await this.database.evaluateDefault(column, column.default.expression, demand)
          : await this.writer.reserve(column, demand);
      this.stocks.set(column, { values, next: 0 });
    });
  }

  compute(draft: Draft, column: Column, expression: SqlExpression): void {
    pause(async () => draft.edit.change(column, (await this.database.evaluateDefault(column, expression, 1))[0]));
  }

  resolve(promise: Promise<unknown>, column: Column): unknown {
    const known = settled.get(promise);
    if (known) return known.value;
    return pause(() =>
      this.database.awaitUserCode(promise).then(
        (value) => settled.set(promise, { value }),
        (error: unknown) => Promise.reject(userError(label(column), error)),
      ),
    );
  }

  known(known: Known): Row {
    return (
      this.knownRows.get(known.text) ?? pause(async () => this.knownRows.set(known.text, await this.getKnown(known)))
    );
  }

  highest(column: Column, within: readonly Column[], values: readonly unknown[]): number {
    const question = `${label(column)} ${textOfKey(within, values)}`;
    if (this.lastHighest?.question === question) return this.lastHighest.answer;
    const selection = { values: new Map(within.map((one, i) => [one, values[i]])) };
    return pause(async () => (this.lastHighest = { question, answer: await this.database.highest(column, selection) }));
  }

  /** The reserved ids that no row has taken. */
  spareIds(column: Column): readonly unknown[] {
    const stock = this.stocks.get(column);
    return stock?.values?.slice(stock.next) ?? [];
  }

  takeSpareId(column: Column): unknown {
    const stock = this.stocks.get(column);
    return stock?.values && stock.next < stock.values.length ? stock.values[stock.next++] : undefined;
  }

  dropSpareIds(column: Column): void {
    this.stocks.delete(column);
  }
}
