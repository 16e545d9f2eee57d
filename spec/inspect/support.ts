import { Parser } from '@asyncapi/parser';
import { Server } from 'socket.io';
import { driver } from 'socket.io-driver';
import { toAsyncApi } from 'socket.io-driver/inspect';

export const INFO = { title: 'Test', version: '1.0.0' };

/** A server that listens nowhere: describing one needs no connection. */
export function idleServer(options = {}) {
  const io = new Server({ cleanupEmptyChildNamespaces: true, ...options });
  return { io, setup: driver(io) as any };
}

/** The document of one controller on `/a`. */
export function documentOf(definition, ...mixins) {
  const { io, setup } = idleServer();
  setup('/a', definition, ...mixins);
  return toAsyncApi(io, INFO);
}

const parser = new Parser();

/** Fails on an error or a warning of AsyncAPI's own parser. Returns the document with references resolved. */
export async function parsed(document): Promise<any> {
  const result = await parser.parse(JSON.stringify(document));
  const problems = result.diagnostics.filter(({ severity }) => severity <= 1);
  expect(problems.map(({ message, path }) => `${path.join('/')}: ${message}`)).toEqual([]);
  return result.document!.json();
}
