// Local search: finds the cheapest way to make a failing condition hold, as goals for single columns.
import type { Column } from '../../schema/model.js';
import type { Random } from '../../values/core/random.js';
import type { SqlValue } from '../sql-value.js';
import { evaluate, type Goal, isMet, PRESENT, type Reader, withValues } from './evaluation.js';
import { columnExpression, columnsOf, type Expression, isCall, test } from './expression.js';

export interface Situation extends Reader {
  readonly random: Random;
  /**
   * How far chance may outweigh cost. It grows with each repair, so that a row's repairs do not undo each other for
   * ever.
   */
  readonly noise: number;
  /** What changing the column costs. Infinity if it is the user's. */
  price(column: Column): number;
  mayBeNull(column: Column): boolean;
}

export interface Repair {
  readonly cost: number;
  /** Conditions without logic in them, which together suffice. Those that hold already must go on holding. */
  readonly goals: readonly Goal[];
  /** The columns to change. */
  readonly changes: readonly Column[];
}

const IMPOSSIBLE: Repair = { cost: Infinity, goals: [], changes: [] };

export function presenceGoal(column: Column, present: boolean): Goal {
  return { condition: test('is_null', columnExpression(column)), truth: !present, orNull: false };
}

/** Whether the goal asks for the column to be set, to be null, or neither. */
export function presenceIn({ condition, truth }: Goal): boolean | undefined {
  return isCall(condition, 'is_null') && condition.args[0]!.is === 'column' ? !truth : undefined;
}

function all(repairs: Repair[]): Repair {
  return {
    cost: repairs.reduce((sum, repair) => sum + repair.cost, 0),
    goals: repairs.flatMap((repair) => repair.goals),
    changes: repairs.flatMap((repair) => repair.changes),
  };
}

function cheapest(repairs: Repair[], { random, noise }: Situation): Repair {
  const scores = repairs.map(({ cost }) => (cost === 0 ? 0 : cost + random.next() * noise));
  return repairs[scores.indexOf(Math.min(...scores))] ?? IMPOSSIBLE;
}

const isNull = (column: Column, reader: Reader): boolean => evaluate(columnExpression(column), reader)[0] === null;

function setPresence(column: Column, present: boolean, situation: Situation): Repair {
  const goals = [presenceGoal(column, present)];
  if (isNull(column, situation) !== present) return { cost: 0, goals, changes: [] };
  return present || situation.mayBeNull(column)
    ? { cost: situation.price(column), goals, changes: [column] }
    : IMPOSSIBLE;
}

function readsValues(expression: Expression): boolean {
  if (expression.is !== 'call') return expression.is === 'column';
  return expression.name !== 'is_null'
    ? expression.args.some(readsValues)
    : !isCall(expression.args[0]!, 'coalesce') && expression.args[0]!.is !== 'column';
}

/** For a condition that only counts nulls, such as `num_nonnulls(a, b, c) = 1`. */
function choosePresence(goal: Goal, free: Column[], situation: Situation): Repair {
  const { random } = situation;
  for (let tries = 0; tries < 64; tries++) {
    const share = random.next();
    const present = free.map((column) => !situation.mayBeNull(column) || random.chance(share));
    const values = new Map(free.map((column, i): [Column, SqlValue] => [column, present[i] ? PRESENT : null]));
    if (isMet(goal, withValues(situation, values)))
      return all(free.map((column, i) => setPresence(column, present[i]!, situation)));
  }
  return IMPOSSIBLE;
}

function repairAtom(goal: Goal, situation: Situation): Repair {
  if (isMet(goal, situation) !== false) return { cost: 0, goals: [goal], changes: [] };
  const columns = columnsOf(goal.condition);
  const presence = presenceIn(goal);
  if (presence !== undefined) return setPresence(columns[0]!, presence, situation);

  const free = columns.filter((column) => situation.price(column) < Infinity);
  if (free.length === 0) return IMPOSSIBLE;
  if (!readsValues(goal.condition)) return choosePresence(goal, free, situation);
  // Changing a value costs more than setting or clearing one, so that a status stays and its dependants follow.
  const repairs = free.map((column) => ({ cost: 4 * situation.price(column), goals: [goal], changes: [column] }));
  const missing = free.filter((column) => isNull(column, situation));
  if (missing.length > 1 || (missing.length === 1 && evaluate(goal.condition, situation)[0] === null)) {
    const filled = all(missing.map((column) => setPresence(column, true, situation)));
    return missing.length === 1 ? { ...filled, goals: [...filled.goals, goal] } : filled;
  }
  // The later column is changed first, so that an end moves to follow its start.
  return cheapest(
    repairs.map((repair) => ({ ...repair, cost: repair.cost - repair.changes[0]!.index / 1000 })),
    situation,
  );
}

export function planRepair(goal: Goal, situation: Situation): Repair {
  const { condition, truth, orNull } = goal;
  if (condition.is !== 'call') return repairAtom(goal, situation);
  const want = (inner: Expression, wanted: boolean, nullToo = orNull): Repair =>
    planRepair({ condition: inner, truth: wanted, orNull: nullToo }, situation);
  const { name, args } = condition;
  const [a, b, c] = args as [Expression, Expression, Expression];

  if (name === 'not') return want(a, !truth);
  if (name === 'is_true') return want(a, truth, !truth);
  if (name === 'and' || name === 'or') {
    const repairs = args.map((arg) => want(arg, truth));
    return (name === 'and') === truth ? all(repairs) : cheapest(repairs, situation);
  }
  if (name === 'if') {
    return cheapest(
      [all([want(a, true, false), want(b, truth)]), all([want(a, false, true), want(c, truth)])],
      situation,
    );
  }
  if (name === '=' && a.unit === 'boolean' && b.unit === 'boolean') {
    return cheapest(
      [true, false].map((side) => all([want(a, side), want(b, side === truth)])),
      situation,
    );
  }
  return repairAtom(goal, situation);
}
