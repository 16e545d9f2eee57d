import {
  ConnectedSocket,
  Emission,
  EmitOnSuccess,
  MessageBody,
  OnMessage,
  SocketController,
  useSocketServer,
} from 'socket.io-driver/decorators';
import { roundTrip, startServer } from '../support/loopback';
import { failure } from '../support/serve';
import { connectTo, inbox } from './serve-classes';

const buffers = (length: number) => Array.from({ length }, () => Buffer.from('x'));

test.each([
  ['others', (it) => it],
  ['all', (it) => it],
  [{ room: 'r' }, (it) => it],
  [{ room: 'r', except: 'sender' }, (it) => it],
  ['sender', (data) => new Emission({ to: 'others', data })],
])('a result for %j that would disconnect its receivers is not sent', async (to: any, wrap) => {
  @SocketController()
  class Files {
    @OnMessage('join')
    join(@ConnectedSocket() socket: any) {
      socket.join('r');
    }

    @OnMessage('share')
    @EmitOnSuccess('shared', { to })
    share(@MessageBody() count: number) {
      return wrap(buffers(count));
    }
  }
  const { socket, connect } = await connectTo([Files]);
  const other = await connect();
  const seen = inbox(other);
  await other.emitWithAck('join');
  expect(await socket.emitWithAck('share', 11)).toEqual(
    failure('LIMIT_EXCEEDED', { limit: 'maxAttachments' }),
  );
  await socket.emitWithAck('share', 10);
  await roundTrip(other);
  expect(seen).toEqual([['shared', buffers(10)]]);
});

test('an emitting method that the application calls throws to it', async () => {
  @SocketController()
  class Files {
    @EmitOnSuccess('shared', { to: 'all' })
    share(count: number) {
      return buffers(count);
    }
  }
  const files = new Files();
  const { io } = await startServer();
  useSocketServer(io, { controllers: [Files], container: { get: (): any => files } });
  expect(() => files.share(11)).toThrow('More than 10 binary attachments');
});
