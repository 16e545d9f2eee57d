import type { Server } from 'socket.io';
import { type DefinitionShape, type ErrorHandler, listOf } from '../definition/shape';
import { driver, type DriverOptions, type SetupController } from '../server/front-end';

type Setup = (namespace: string | RegExp, ...definitions: DefinitionShape[]) => unknown;

/** A driver whose errors also reach `record`, whichever `onError` is the nearest. */
export function recordingDriver(
  io: Server,
  options: DriverOptions,
  record: ErrorHandler,
): SetupController {
  const setupController = driver(io, { ...options, onError: [...listOf(options.onError), record] });
  const recording: Setup = (namespace, ...definitions) => {
    // Giving one to a definition that has none would hide its errors from the driver's.
    const hasOwn = definitions.some((definition) => listOf(definition?.onError).length);
    const recorders = hasOwn ? [{ onError: record }] : [];
    return (setupController as Setup)(namespace, ...definitions, ...recorders);
  };
  return Object.assign(recording, { close: setupController.close }) as SetupController;
}
