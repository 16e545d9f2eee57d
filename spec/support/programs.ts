import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';

/** The path of an outside program. A missing one fails the test and says what to install. */
export function findProgram(name: string, debianPackage: string): string {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => resolve(folder, name)).find(existsSync);
  if (!path) {
    throw new Error(
      `This system test needs "${name}". On Debian: apt-get install ${debianPackage}`,
    );
  }
  return path;
}
