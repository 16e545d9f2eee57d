export { type AsyncApiDocument, type AsyncApiOptions, toAsyncApi } from './async-api';
export { type ConsoleHandler, type ConsoleOptions, createConsole } from './console';
