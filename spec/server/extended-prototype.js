// Changes Object.prototype, so it runs in a process of its own.
const { createServer } = require('node:http');
const { Server } = require('socket.io');
const { io: connect } = require('socket.io-client');
const { driver } = require('socket.io-driver');
const { createClient } = require('socket.io-driver/client');

Object.prototype.extra = { text: 'x', method() {}, object: { a: 1 } }[process.argv[2]];

const http = createServer();
const io = new Server(http);
driver(io, { receipts: true })('/rooms/:id', {
  guard: () => ({ name: 'a' }),
  methods: {
    echo: (value) => value,
    async *items(value) {
      yield value;
    },
  },
});

http.listen(0, '127.0.0.1', async () => {
  const url = `http://127.0.0.1:${http.address().port}/rooms/1`;
  const socket = connect(url, { transports: ['websocket'] });
  const client = createClient(socket, { retry: true });
  const value = { list: [{ n: 1 }] };
  const results = [await socket.emitWithAck('echo', value), await client.methods.echo(value)];
  for await (const item of client.streams.items(value)) results.push(item);
  console.log(JSON.stringify(results));
  socket.disconnect();
  io.close();
});
