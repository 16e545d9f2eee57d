import { existsSync, readFileSync } from 'node:fs';
import { arch, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import type { Options } from '../options';

export interface Setting {
  date: string;
  hardware: string;
  pinned: boolean;
  quick: boolean;
  versions: Record<string, string>;
}

const PACKAGES = [
  'socket.io',
  'socket.io-client',
  'socket.io-namespace-controller',
  'socket-controllers',
  '@admandev/socketio-decorator',
  '@nestjs/websockets',
  '@trpc/server',
  '@orpc/server',
  'capnweb',
  'birpc',
  'superjson',
  '@colyseus/core',
  'ws',
  'zod',
];

const bench = join(__dirname, '../..');

function versionAt(folder: string): string {
  const text = readFileSync(join(bench, folder, 'package.json'), 'utf8');
  return (JSON.parse(text) as { version: string }).version;
}

/** A peer with a copy of its own would be measured on other code than the rest. */
function requireOneSocketIo(): void {
  for (const name of ['socket-controllers', '@nestjs/platform-socket.io']) {
    if (existsSync(join(bench, 'node_modules', name, 'node_modules/socket.io'))) {
      throw new Error(`${name} has its own copy of socket.io. Run \`npm ci\` in bench/.`);
    }
  }
}

export function describeSetting({ pin, quick }: Options): Setting {
  requireOneSocketIo();
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return {
    date: new Date().toISOString().slice(0, 10),
    hardware: `${cpus()[0]?.model.trim()}, ${cpus().length} cores, ${memory}, ${type()} ${arch()}`,
    pinned: pin,
    quick,
    versions: {
      'Node.js': process.versions.node,
      'socket.io-driver': versionAt('..'),
      ...Object.fromEntries(PACKAGES.map((name) => [name, versionAt(`node_modules/${name}`)])),
    },
  };
}

export function settingText(setting: Setting): string {
  const versions = Object.entries(setting.versions).map((entry) => entry.join(' '));
  const cores = setting.pinned ? 'pinned to separate cores' : 'not pinned to cores';
  return [
    setting.quick ? '**A quick run: its figures are not reliable.** ' : '',
    `Measured on ${setting.date}: ${setting.hardware}; servers and load generator ${cores}. `,
    `${versions.join(', ')}.`,
  ].join('');
}
