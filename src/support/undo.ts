/** Runs `undo` if `work` fails. The first error is the one that says why, so a failure of `undo` is not reported. */
export async function orUndo<T>(work: () => Promise<T>, undo: () => Promise<unknown>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await undo().catch(() => {});
    throw error;
  }
}
