export * from 'socket.io-driver/client';
