import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { environment } from '../examples/launch';
import { root } from '../package/project';
import { afterTest } from '../support/loopback';
import { startGroup } from '../support/process-group';

/** Runs `npm run <script>` until the test ends. */
export async function startExample(script: string, env: Record<string, string>, ...args: string[]) {
  const options = { cwd: root, env: { ...environment(env), NODE_ENV: undefined } };
  const example = startGroup('npm', ['run', script, '--', ...args], options);
  const url = await example.address();
  return { url, port: new URL(url).port, output: example.output, stop: example.stopGroup };
}

/** The network between one tab and a port of this machine. */
export async function startNetwork(port: string) {
  const sockets = new Set<Socket>();
  const network = {
    port,
    /** Which direction's bytes vanish. */
    loses: undefined as 'requests' | 'answers' | undefined,
    /** Ends every connection. New ones work. */
    drop() {
      for (const socket of sockets) socket.destroy();
      network.loses = undefined;
    },
  };
  function relay(from: Socket, to: Socket, direction: string) {
    sockets.add(from);
    from.on('data', (bytes) => network.loses === direction || to.write(bytes));
    from.on('error', () => {}).on('close', () => (sockets.delete(from), to.end()));
  }
  const server = createServer((tab) => {
    const upstream = connect(Number(network.port), '127.0.0.1');
    relay(tab, upstream, 'requests');
    relay(upstream, tab, 'answers');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (network.drop(), once(server.close(), 'close')));
  return Object.assign(network, {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
  });
}
