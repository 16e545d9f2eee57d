import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { io } from 'socket.io-client';
import { environment, watch } from '../examples/launch';
import { afterTest, disconnectAfterTest, next } from '../support/loopback';

test('examples/classes runs an auction', async () => {
  const args = ['--import', 'tsx', 'examples/classes/server.ts'];
  const example = watch(
    spawn(process.execPath, args, { cwd: join(__dirname, '../..'), env: environment() }),
  );
  afterTest(() => example.stop());
  const address = await example.address();
  const enter = (lot: string, name?: string) => {
    const socket = io(`${address}/lots/${lot}`, {
      auth: { name },
      forceNew: true,
      reconnection: false,
    });
    disconnectAfterTest(socket);
    return socket;
  };

  expect((await next(enter('vase'), 'connect_error')).message).toBe('Give a name');
  const [bidder, rival] = [enter('vase', 'a'), enter('vase', 'b')];
  expect(await Promise.all([next(bidder, 'leader'), next(rival, 'leader')])).toEqual([
    { amount: 0 },
    { amount: 0 },
  ]);
  bidder.emit('bid', { amount: 5 });
  expect(await next(rival, 'leader')).toEqual({ amount: 5, name: 'a' });
  expect((await rival.emitWithAck('bid', { amount: 5 })).error.code).toBe('TOO_LOW');
  expect((await rival.emitWithAck('bid', { amount: 'all' })).error.code).toBe('INVALID_INPUT');
  expect(await next(enter('lamp', 'c'), 'leader')).toEqual({ amount: 0 });
  expect(example.output.stderr).toBe('');
});
