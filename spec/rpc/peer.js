// The far end of the channel tests. Run as a thread or a forked process, it serves its parent.
const { parentPort, workerData } = require('node:worker_threads');

const bounce = (n, back) => back(n + 1, bounce);
const methods = {
  echo: (value, reply) => reply(value),
  swap: (first, a, second, b) => (second(a), first(b)),
  bounce,
  askBack(reply) {
    this.emit('name?', (name) => reply(`Hello, ${name}`));
  },
};
module.exports = { methods };

if (require.main === module) {
  const rpc = require('socket.io-driver/rpc');
  const router = new rpc[workerData ?? process.argv[2]]().setApi(new rpc.Api().add(methods));
  router.send = parentPort ? parentPort.postMessage.bind(parentPort) : process.send.bind(process);
  (parentPort ?? process).on('message', (message) => router.onmessage(message));
}
