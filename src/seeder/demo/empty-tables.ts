// Which tables a demo leaves empty, and why.
import { inferenceFor } from '../../inference/inference.js';
import { fixedDefault, mentionedValues } from '../../inference/listed-values.js';
import { grantsAccess } from '../../meaning/meaning.js';
import {
  holdsPermissions,
  isDenial,
  isEverydayWork,
  machineryOf,
  switchesBehaviour,
} from '../../meaning/tables/machinery.js';
import { switchesOf } from '../../meaning/tables/outbound.js';
import { isInForeignKey, isRequired } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { idleStatusOf } from './layers.js';

export interface EmptyTableParts {
  /** Parents first. */
  readonly order: readonly Table[];
  /** Whether the user has asked for rows there, or the login needs them. */
  isWanted(table: Table): boolean;
  guessesIn(table: Table): readonly Column[];
}

function onlyDenies(column: Column): boolean {
  const words = [...mentionedValues(column), fixedDefault(column)].filter((word) => typeof word === 'string');
  return words.length > 0 && words.every((word) => isDenial(word, words));
}

function ownReason(table: Table, { order, guessesIn }: EmptyTableParts): string | undefined {
  const machinery = machineryOf(table);
  if (machinery) return machinery;
  const switches = switchesOf(table);
  if (switches?.isSender && !switches.hasMainFlag && !idleStatusOf(switches))
    return 'the application would act on its rows, and furrow cannot switch them off';
  if (holdsPermissions(table) && table.columns.some(onlyDenies))
    return 'its rows would deny access, and furrow knows no word that grants it';
  const guessed = guessesIn(table).filter(
    (column) => !isInForeignKey(column) && !inferenceFor(column).evidence.isDoubt,
  );
  const unsafe = switchesBehaviour(table) ? guessed[0] : guessed.find(grantsAccess);
  const isNeededBy = (other: Table): boolean =>
    other !== table &&
    isEverydayWork(other) &&
    other.foreignKeys.some((key) => key.target === table && isRequired(key));
  const isOptional = !isEverydayWork(table) && !order.some(isNeededBy);
  return unsafe && isOptional ? `its rows would switch on what furrow has to guess: ${unsafe.property}` : undefined;
}

export function findEmptyTables(parts: EmptyTableParts): Map<Table, string> {
  const needed = new Set(parts.order.filter(parts.isWanted));
  for (const table of needed) for (const key of table.foreignKeys) if (isRequired(key)) needed.add(key.target);
  const reasons = new Map<Table, string>();
  for (const table of parts.order.filter((one) => !needed.has(one))) {
    const lacking = table.foreignKeys.find((key) => isRequired(key) && reasons.has(key.target))?.target;
    const reason = ownReason(table, parts) ?? (lacking && `it needs "${lacking.id}", which stays empty`);
    if (reason) reasons.set(table, reason);
  }
  return reasons;
}
