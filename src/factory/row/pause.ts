/**
 * Rows are made synchronously, which lets `build` share the code. One that needs something from the database throws
 * this; the loop above it awaits `resume` and asks for the row again, which goes on from the cells that it has.
 */
export class Pause {
  constructor(readonly resume: () => Promise<unknown>) {}
}

/** The pause on its way up, in case a `catch` in the user's function swallows it. */
let raised: Pause | undefined;

export function pause(resume: Pause['resume']): never {
  throw (raised = new Pause(resume));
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
