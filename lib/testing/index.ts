export type { ConnectOptions, TestOptions } from './options';
export type { TestClient } from './test-client';
export { type ReportedError, testController, type TestServer } from './test-controller';
export type { TestLiveStore } from './test-live-store';
