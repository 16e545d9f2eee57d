import { afterTest, cleanUp } from './loopback';
import { startGroup } from './process-group';

test('every clean-up runs although others fail, and the first failure is reported', async () => {
  const ran: string[] = [];
  afterTest(() => ran.push('last'));
  afterTest(() => Promise.reject(new Error('later')));
  afterTest(() => {
    throw new Error('first');
  });
  await expect(cleanUp()).rejects.toThrow('first');
  expect(ran).toEqual(['last']);
});

describe('a process group', () => {
  test('ends with the test, with all that it started', async () => {
    const program = startGroup('sh', ['-c', 'sleep 600 & echo started; wait'], {});
    await program.printed(/started/);
    await cleanUp();
    expect(await program.ended).toBeNull();
  });

  test.each(['exit', 'close'])("can be stopped after its '%s'", async (event) => {
    const program = startGroup('sh', ['-c', 'exit 3'], {});
    const stopped = new Promise((resolve) => {
      program.child.once(event, () => resolve(program.stopGroup()));
    });
    expect(await stopped).toBe(3);
  });
});
