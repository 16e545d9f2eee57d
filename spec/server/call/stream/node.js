// One server process. Its stream counts from the cursor, and says which process made each item.
const { createServer } = require('node:http');
const { Server } = require('socket.io');
const { currentCall, driver } = require('socket.io-driver');

const http = createServer();
driver(new Server(http))('/a', {
  methods: {
    count: {
      cursor: (item) => item.n,
      async *handler(length) {
        const { cursor = -1 } = currentCall();
        for (let n = cursor + 1; n < length; n++) yield { n, pid: process.pid };
      },
    },
  },
});
http.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${http.address().port}`));
process.on('disconnect', () => process.exit());
