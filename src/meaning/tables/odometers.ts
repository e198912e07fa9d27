// Tables whose rows note a vehicle's odometer on some day, such as fill-ups and repairs.
import { isRequired } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { meaningOf, tableMeaningOf } from '../meaning.js';

export interface OdometerLog {
  readonly toVehicle: ForeignKey;
  readonly reading: Column;
  /** The vehicle's own reading, as of today. */
  readonly current: Column | undefined;
  readonly time: Column;
  /** How much was filled up and at what price, if that is what its rows record. */
  readonly fuel: readonly Column[];
}

const numbersOf = ({ columns }: Table, kind: string): Column[] =>
  columns.filter((column) => {
    const { value } = meaningOf(column);
    return value?.is === 'number' && value.kind === kind && !column.generated;
  });

export function odometerLogOf(table: Table): OdometerLog | undefined {
  const toVehicle = table.foreignKeys.find(
    (key) => isRequired(key) && tableMeaningOf(key.target).subject === 'vehicle',
  );
  const [reading, ...others] = numbersOf(table, 'mileage');
  const isOwnTime = (column: Column): boolean => ['other', 'event'].includes(meaningOf(column).time?.role ?? '');
  const time =
    table.columns.find((column) => isOwnTime(column) && column.notNull && !column.generated) ??
    tableMeaningOf(table).created;
  if (!toVehicle || !reading || others.length > 0 || !time || time.generated) return undefined;
  const [current] = numbersOf(toVehicle.target, 'mileage');
  const fuel = [...numbersOf(table, 'fuelVolume'), ...numbersOf(table, 'fuelPrice')];
  return { toVehicle, reading, current, time, fuel };
}
