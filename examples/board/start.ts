// What `npm run start:board` runs: installs this folder's packages if need be, then starts the server.
import { installIfStale } from '../install';

installIfStale(new URL('.', import.meta.url));

const { main } = await import('./server/main');
try {
  await main();
  process.exit(0);
} catch (error) {
  // Drizzle's errors name the query, and keep the reason in their cause.
  const { message, cause } = error as Error;
  console.error(`The board stopped: ${cause instanceof Error ? cause.message : message}`);
  process.exit(1);
}
