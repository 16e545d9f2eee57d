export { createClient } from 'socket.io-driver/client';
