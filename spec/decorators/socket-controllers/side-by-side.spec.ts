import 'reflect-metadata';
import * as theirs from 'socket-controllers';
import { UseInterceptor } from 'socket-controllers/decorators/UseInterceptor';
import * as ours from 'socket.io-driver/decorators';
import { connectionCases } from './connection-cases';
import { messageCases } from './message-cases';
import { wrappingCases } from './wrapping-cases';

// Each program runs on both libraries, so socket-controllers vouches for each expected value.

describe.each([
  // Its manual imports UseInterceptor from an index that lacks it.
  ['socket-controllers', { ...theirs, UseInterceptor }],
  ['socket.io-driver', ours],
])('%s', (_name, library) => {
  beforeEach(() => {
    jest.spyOn(console, 'error').mockImplementation();
    jest.spyOn(console, 'warn').mockImplementation();
  });

  test.each([...messageCases, ...connectionCases, ...wrappingCases])(
    '%s',
    async (_, program, observed) => {
      expect(await program(library)).toEqual(observed);
    },
  );
});

test('each of its exports is here', () => {
  expect(Object.keys(ours)).toEqual(expect.arrayContaining(Object.keys(theirs)));
  expect(ours.SocketEventType).toEqual(theirs.SocketEventType);
});
