// What a demo sets in its rows, below the user's factory.
import { constraintsOf } from '../../inference/constraints.js';
import { flagOff, flagValue } from '../../inference/fitting.js';
import { followsName } from '../../inference/evidence.js';
import { inferenceFor } from '../../inference/inference.js';
import { closedValues, listedValues } from '../../inference/listed-values.js';
import { textOfRow } from '../../inference/sql-value.js';
import { meaningOf, tableMeaningOf } from '../../meaning/meaning.js';
import { grantingValueOf } from '../../meaning/tables/machinery.js';
import { type Switches, switchesOf } from '../../meaning/tables/outbound.js';
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import type { ColumnContext, Context } from '../../values/core/context.js';

const COLOURS = ['#4f7cac', '#5b9279', '#c97c5d', '#8e6c9e', '#c2a14d', '#5f9ea0'];

/** A picture that needs no request. */
function picture(colour: string): string {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><path fill="${colour}" d="M0 0h8v8H0z"/></svg>`;
  return `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`;
}

/** The status that means off or finished, if the column is known to have one. A job's may be any word. */
export function idleStatusOf({ status, idleStatus, usualStatus, isSender }: Switches): string | undefined {
  const known = status && listedValues(status);
  const found = known?.find((word) => idleStatus.test(word));
  return found ?? (status && !isSender && !closedValues(status) && !status.default ? usualStatus : undefined);
}

function switchedOff(table: Table): [Column, unknown][] {
  const switches = switchesOf(table);
  if (!switches) return [];
  return [
    ...switches.flags.map(([flag, isOn]): [Column, unknown] => [flag, flagValue(flag, isOn)]),
    ...switches.alarms.map((alarm): [Column, unknown] => [alarm, null]),
    ...(switches.status ? [[switches.status, idleStatusOf(switches)] as [Column, unknown]] : []),
  ];
}

/** Counts from 0 under each parent. A row that is drawn again keeps its place. */
function positionUnder({ columns }: ForeignKey): (context: ColumnContext) => number {
  const places = new Map<string, Map<number, number>>();
  return ({ row, seq }) => {
    const taken = entry(places, textOfRow(row, columns), () => new Map());
    return entry(taken, seq, () => taken.size);
  };
}

function valueFor(column: Column, mainKey: ForeignKey | undefined): unknown {
  const { value } = meaningOf(column);
  const { type, table } = column;
  if (column.generated || type.custom || type.dimensions.length > 0 || isInForeignKey(column)) return undefined;
  if (constraintsOf(table).keys.some(({ columns }) => columns.includes(column))) return undefined;
  if (grantingValueOf(column) !== undefined) return flagValue(column, grantingValueOf(column)!);
  if (value?.is === 'number' && value.kind === 'position' && type.form === 'number')
    return mainKey && positionUnder(mainKey);
  if (value?.is !== 'text' || value.kind !== 'picture' || column.default || !followsName(inferenceFor(column).evidence))
    return undefined;
  if (!column.notNull) return null;
  return picture(COLOURS[0]!).length <= (type.length ?? Infinity)
    ? ({ seq }: Context) => picture(COLOURS[seq % COLOURS.length]!)
    : undefined;
}

/** Nothing is gone or denied, nothing is switched on, and no picture is fetched. A column that a CHECK reads is left to that. */
export function demoLayer(table: Table, mainKey: ForeignKey | undefined): Row {
  const isChecked = (column: Column): boolean =>
    constraintsOf(table).checks.some(
      ({ columns }) => columns.includes(column) && (columns.length > 1 || !closedValues(column)),
    );
  const values: [Column, unknown][] = [
    ...table.columns.map((column): [Column, unknown] => [column, valueFor(column, mainKey)]),
    ...tableMeaningOf(table).departures.map((column): [Column, unknown] => [column, flagOff(column)]),
  ];
  const set = [...values.filter(([column]) => !isChecked(column)), ...switchedOff(table)];
  return Object.fromEntries(
    set.flatMap(([column, value]) => (value === undefined || column.generated ? [] : [[column.property, value]])),
  );
}
