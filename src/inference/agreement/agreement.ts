// Makes one column's inferred value agree with the rest of its row.
import { meaningOf } from '../../meaning/meaning.js';
import type { Column } from '../../schema/model.js';
import type { Draw } from '../draw.js';
import { flagValue } from '../fitting.js';
import { listedValues } from '../listed-values.js';
import { PLAIN_TRIES } from '../type-values.js';
import { derived } from './derived.js';
import { happenedFor, isEventFlag, statusTestFor } from './happenings.js';
import { withinRange } from './ranges.js';

type Make = (draw: Draw) => unknown;

const STATUS_TRIES = 40;

function agreeingFlag(column: Column, make: Make): Make {
  const happened = happenedFor(column)!;
  return (draw) => {
    const value = draw.attempt < PLAIN_TRIES ? happened(draw) : undefined;
    if (value === undefined) return make(draw);
    return flagValue(column, value);
  };
}

export function agreeingStatus(column: Column, make: Make): Make | undefined {
  const testFor = statusTestFor(column);
  if (!testFor) return undefined;
  const allowed = listedValues(column);
  return (draw) => {
    const agrees = draw.attempt < PLAIN_TRIES ? testFor(draw) : undefined;
    if (!agrees) return make(draw);
    const statuses = allowed ?? Array.from({ length: STATUS_TRIES }, () => String(make(draw)));
    return draw.random.pick(statuses.filter(agrees)) ?? make(draw);
  };
}

export function agreeing(column: Column, make: Make): Make {
  const { derivation } = meaningOf(column);
  if (derivation) return derived(derivation, make);
  if (isEventFlag(column)) return agreeingFlag(column, make);
  return agreeingStatus(column, make) ?? withinRange(column, make);
}
