// What `npm run start:chat` runs: installs this folder's packages if need be, then starts the server.
import { installIfStale } from '../install';

installIfStale(new URL('.', import.meta.url));

const { main } = await import('./server/main');
try {
  await main();
  process.exit(0);
} catch (error) {
  console.error(`The chat stopped: ${(error as Error).message}`);
  process.exit(1);
}
