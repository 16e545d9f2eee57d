import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';

export function integerFromEnv(name: string, fallback: number, min: number, max: number): number {
  const text = process.env[name] || String(fallback);
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new Error(`${name} must be a whole number from ${min} to ${max}, but is "${text}"`);
}

/** Listens on this machine only, and prints the address. `PORT=0` takes any free port. */
export async function listen(server: Server): Promise<void> {
  await once(server.listen(integerFromEnv('PORT', 3000, 0, 65_535), '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  console.log(`Open http://127.0.0.1:${port} in two tabs`);
  console.log(`Try its methods at http://127.0.0.1:${port}/console`);
}

/** Ctrl-C reaches a worker twice, from the terminal and from the primary, so repeats are ignored. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
}

export function run(main: () => Promise<void>): void {
  main().then(
    () => process.exit(0),
    (error: Error) => {
      console.error(`The example stopped: ${error.message}`);
      process.exit(1);
    },
  );
}
