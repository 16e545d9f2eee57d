// Needs --expose-gc, so it runs in a process of its own.
const { createServer } = require('node:http');
const { Server } = require('socket.io');
const { io: connect } = require('socket.io-client');
const { driver } = require('socket.io-driver');

const http = createServer();
const io = new Server(http);
driver(io, { limits: { pendingCalls: 1 } })('/', {
  methods: { forget(_ack) {}, ping: () => 'pong' },
});

http.listen(0, '127.0.0.1', async () => {
  const socket = connect(`http://127.0.0.1:${http.address().port}`, { transports: ['websocket'] });
  socket.emit('forget', () => {});
  let answer = await socket.emitWithAck('ping');
  console.log(answer.error?.code);
  for (let tries = 0; answer.error && tries < 50; tries++) {
    globalThis.gc();
    answer = await socket.emitWithAck('ping');
  }
  console.log(answer);
  socket.disconnect();
  io.close();
});
