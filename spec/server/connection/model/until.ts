export const turn = () => new Promise(setImmediate);

/** Fails, naming what it waited for, in place of a hang. */
export async function until(what: string, condition: () => unknown) {
  const deadline = Date.now() + 10_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Never happened: ${what}`);
    await turn();
  }
}
