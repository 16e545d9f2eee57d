// Run it with: node --import tsx examples/classes/server.ts
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Socket } from 'socket.io';
import {
  createSocketServer,
  Middleware,
  type MiddlewareInterface,
} from 'socket.io-driver/decorators';
import { Auction } from './auction';

/** Takes the client's word for its name. A real server would verify a token here. */
@Middleware()
class RequireName implements MiddlewareInterface {
  use(socket: Socket, next: (error?: Error) => void): void {
    const name: unknown = socket.handshake.auth.name;
    next(typeof name === 'string' && name ? undefined : new Error('Give a name'));
  }
}

const http = createServer();

createSocketServer(http, {
  controllers: [Auction],
  middlewares: [RequireName],
  currentUser: (socket) => socket.handshake.auth.name,
  validate: true,
});

http.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const { port } = http.address() as AddressInfo;
  console.log(`The auction is at http://127.0.0.1:${port} under /lots/:lot`);
});
