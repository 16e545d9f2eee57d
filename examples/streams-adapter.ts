export { createStreamsAdapter } from 'socket.io-driver/redis';
