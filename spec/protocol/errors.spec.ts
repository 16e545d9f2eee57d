import { ControllerError, failureOf, INTERNAL } from '../../lib/protocol/errors';

test("an error of another copy of the package counts as this one's", () => {
  let Other;
  jest.isolateModules(() => ({ ControllerError: Other } = require('../../lib/protocol/errors')));
  const error = new Other('SOLD_OUT', 'None left');
  expect(Other).not.toBe(ControllerError);
  expect(error).toBeInstanceOf(ControllerError);
  expect(failureOf(error)).toEqual({ code: 'SOLD_OUT', message: 'None left' });
});

test('a look-alike does not count', () => {
  const named = Object.assign(new Error('secret'), { name: 'ControllerError', code: 'X' });
  for (const value of [named, { ...new ControllerError('X', 'x') }, null, undefined, 'text']) {
    expect(failureOf(value)).toBe(INTERNAL);
  }
});

test('a subclass has only its own instances', () => {
  class SoldOut extends ControllerError {}
  expect(new SoldOut('X', 'x')).toBeInstanceOf(SoldOut);
  expect(new SoldOut('X', 'x')).toBeInstanceOf(ControllerError);
  expect(new ControllerError('X', 'x')).not.toBeInstanceOf(SoldOut);
});
