import {
  EmitOnFail,
  EmitOnSuccess,
  MessageBody,
  OnMessage,
  SkipEmitOnEmptyResult,
  SocketController,
  UseInterceptor,
} from 'socket.io-driver/decorators';
import { connectTo, fail, inbox } from './serve-classes';

test("a method's decorator before a parameter applies to the method", async () => {
  class Loud {
    async use(_context: any, next: any) {
      return (await next())?.toUpperCase();
    }
  }
  @SocketController()
  class Jobs {
    run(
      @OnMessage('run') @EmitOnFail('failed') @MessageBody() body: any,
      @EmitOnSuccess('done') @SkipEmitOnEmptyResult() @UseInterceptor(Loud) _unused: any,
    ) {
      return body === 'bad' ? fail() : body;
    }
  }
  const { socket } = await connectTo([Jobs]);
  const seen = inbox(socket);
  for (const body of ['good', null, 'bad']) await socket.emitWithAck('run', body);
  expect(seen).toEqual([
    ['done', 'GOOD'],
    ['failed', 'broken'],
  ]);
});
