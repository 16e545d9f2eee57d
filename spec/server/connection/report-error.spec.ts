import { reportError } from 'socket.io-driver';
import { serve } from '../../support/serve';

test("reportError reaches the controller's onError, or the console where there is no controller", async () => {
  const { io, connect, errors } = await serve({});
  const log = jest.spyOn(console, 'error').mockImplementation(() => {});
  await connect('/');
  const [served, plain] = ['/a', '/'].map((name) => [...io.of(name).sockets.values()][0]);
  const error = new Error('late');
  reportError(served, error, 'timer');
  reportError(plain, error, 'timer');
  expect(errors).toEqual([{ error, event: 'timer', socket: served }]);
  expect(log.mock.calls).toEqual([['%s', expect.stringContaining('"timer" in "/"'), error]]);
});
