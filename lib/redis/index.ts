export type { RedisClient } from './client';
export { redisReceipts, type RedisReceiptsOptions } from './receipts';
export { createStreamsAdapter, type StreamsAdapterOptions } from './streams-adapter';
