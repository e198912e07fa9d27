// What a demo sets in its rows, below the user's factory.
import { constraintsOf, type KeyRule } from '../../inference/constraints.js';
import { followsName } from '../../inference/evidence.js';
import { flagOff, flagValue } from '../../inference/fitting.js';
import { inferenceFor } from '../../inference/inference.js';
import { closedValues, fixedDefault, listedValues } from '../../inference/listed-values.js';
import { observationsOf } from '../../inference/observations.js';
import { workflowOf } from '../../inference/words/subject-words.js';
import { meaningOf, tableMeaningOf } from '../../meaning/meaning.js';
import { grantingValueOf } from '../../meaning/tables/machinery.js';
import { type Switches, switchesOf } from '../../meaning/tables/outbound.js';
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import type { ColumnContext, Context } from '../../values/core/context.js';
import { History } from './histories.js';
import { odometerSettings } from './odometers.js';
import { placesUnder, type Setting } from './siblings.js';
import type { DemoSizes } from './sizes.js';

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

function switchedOff(table: Table): Setting[] {
  const switches = switchesOf(table);
  if (!switches) return [];
  return [
    ...switches.flags.map(([flag, isOn]): Setting => [flag, flagValue(flag, isOn)]),
    ...switches.nextRunTimes.map((time): Setting => [time, null]),
    ...(switches.status ? [[switches.status, idleStatusOf(switches)] as Setting] : []),
  ];
}

/** The names of a board's stages, in the order in which work moves through them. */
function stageNames(table: Table, sizes: DemoSizes): Setting[] {
  const { subject, names, title } = tableMeaningOf(table);
  const name = names.whole[0] ?? title;
  if (subject !== 'stage' || !name || !followsName(inferenceFor(name).evidence)) return [];
  const placeOf = placesUnder(sizes.mainKeyOf(table));
  const stages = workflowOf(Math.ceil(sizes.perParent(table)));
  const fits = stages.every(({ length }) => length <= (name.type.length ?? length));
  return fits ? [[name, (context: ColumnContext) => stages[placeOf(context)]]] : [];
}

/** A page may list only rows of one type, such as templates. So the last rows get the types that chance might miss. */
function otherTypes(column: Column, sizes: DemoSizes): ((context: Context) => unknown) | undefined {
  const { table } = column;
  const [usual, { isUnwanted }] = [fixedDefault(column), observationsOf(column)];
  const others = (listedValues(column) ?? []).filter((word) => word !== usual && !isUnwanted?.(word));
  const first = sizes.planned(table) - others.length;
  const hasRoom = others.length > 0 && first >= others.length;
  return usual !== undefined && hasRoom && tableMeaningOf(table).purpose === 'content'
    ? ({ index }) => others[index - first]
    : undefined;
}

function valueFor(column: Column, sizes: DemoSizes): unknown {
  const { value } = meaningOf(column);
  const { type, table } = column;
  const mainKey = sizes.mainKeyOf(table);
  if (grantingValueOf(column) !== undefined) return flagValue(column, grantingValueOf(column)!);
  if (value?.is === 'number' && value.kind === 'position' && type.form === 'number')
    return mainKey && placesUnder(mainKey);
  if (value?.is === 'text' && value.kind === 'type') return otherTypes(column, sizes);
  if (value?.is !== 'text' || value.kind !== 'picture' || column.default || !followsName(inferenceFor(column).evidence))
    return undefined;
  if (!column.notNull) return null;
  return picture(COLOURS[0]!).length <= (type.length ?? Infinity)
    ? ({ seq }: Context) => picture(COLOURS[seq % COLOURS.length]!)
    : undefined;
}

/**
 * Values by which nothing is deleted, denied or switched on, and no picture is fetched. A column under a CHECK is left
 * alone.
 */
export function demoLayer(table: Table, sizes: DemoSizes): Row {
  const { checks, keys } = constraintsOf(table);
  const isChecked = (column: Column): boolean =>
    checks.some(({ columns }) => columns.includes(column) && (columns.length > 1 || !closedValues(column)));
  const isPlain = (column: Column): boolean =>
    !column.type.custom && column.type.dimensions.length === 0 && !isInForeignKey(column);
  const keysOn = (column: Column): KeyRule[] => keys.filter(({ columns }) => columns.includes(column));
  const isUnderParent = ({ columns }: KeyRule): boolean =>
    (sizes.mainKeyOf(table)?.columns ?? []).every((column) => columns.includes(column));
  const free: Setting[] = [
    ...table.columns.map((column): Setting => [column, isPlain(column) ? valueFor(column, sizes) : undefined]),
    ...(History.of(table, sizes)?.settings ?? []),
    ...odometerSettings(table),
  ];
  const values = [
    ...free.filter(([column]) => isPlain(column) && keysOn(column).length === 0),
    ...stageNames(table, sizes).filter(([column]) => isPlain(column) && keysOn(column).every(isUnderParent)),
    ...tableMeaningOf(table).departures.map((column): Setting => [column, flagOff(column)]),
  ];
  const set = [...values.filter(([column]) => !isChecked(column)), ...switchedOff(table)];
  return Object.fromEntries(
    set.flatMap(([column, value]) => (value === undefined || column.generated ? [] : [[column.property, value]])),
  );
}
