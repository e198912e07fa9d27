/**
 * Rows are made synchronously, which lets `build` share the code. A row that needs the database throws a `Pause`. The
 * loop above awaits `resume` and asks for the row again, which continues from the cells that it already has.
 */
export class Pause {
  /** With `canWait`, other rows may go first, and one `resume` then serves all the rows that paused in the same way. */
  constructor(
    readonly resume: () => Promise<unknown>,
    readonly canWait: boolean,
  ) {}
}

/** The pause that is being thrown, kept in case a `catch` in the user's function swallows it. */
let raised: Pause | undefined;

export function pause(resume: Pause['resume'], canWait = false): never {
  throw (raised = new Pause(resume, canWait));
}

export function rethrowPause(): void {
  if (raised) throw raised;
}

/** Runs `step`, and returns the pause that stopped it, if one did. */
export function untilPause(step: () => void): Pause | undefined {
  try {
    step();
    return undefined;
  } catch (error) {
    if (error instanceof Pause) return error;
    throw error;
  } finally {
    raised = undefined;
  }
}

/** Runs `step` until it gets through without a pause. */
export async function drive(step: () => void): Promise<void> {
  for (let paused = untilPause(step); paused; paused = untilPause(step)) await paused.resume();
}

/**
 * Runs `step` for each item until it finishes without a pause. `step` is told how many items are left. `mostWaiting`
 * says how many items may be put aside, given how many are done.
 */
export async function driveEach<T>(
  items: readonly T[],
  step: (item: T, left: number) => void,
  mostWaiting: (done: number) => number = () => Infinity,
): Promise<void> {
  for (let left = items; left.length > 0;) {
    const waiting: T[] = [];
    const most = mostWaiting(items.length - left.length);
    let [position, last]: [number, Pause | undefined] = [0, undefined];
    const run = (): void => {
      for (; position < left.length; position++) step(left[position]!, waiting.length + left.length - position);
    };
    for (let paused = untilPause(run); paused; paused = waiting.length < most ? untilPause(run) : undefined) {
      if (!paused.canWait) await paused.resume();
      else {
        waiting.push(left[position++]!);
        last = paused;
      }
    }
    await last?.resume();
    left = [...waiting, ...left.slice(position)];
  }
}
