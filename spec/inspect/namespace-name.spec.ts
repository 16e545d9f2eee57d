import fc from 'fast-check';
import { nameFor } from '../../lib/inspect/page/namespace-name';
import { patternOf } from '../../lib/server/program/patterns';

test.each([
  ['/rooms/:id', { id: 'team:7' }, '/rooms/team:7'],
  ['/rooms/:id', { id: 'zoë@a.b +$&=' }, '/rooms/zoë@a.b +$&='],
  ['/rooms/:id', { id: 'a/b,c?d#e%' }, '/rooms/a%2Fb%2Cc%3Fd%23e%25'],
  ['/files/*path', { path: ['a:b', 'c'] }, '/files/a:b/c'],
  ['/rooms/:id{/:floor}', { id: 'a:b', floor: undefined }, '/rooms/a:b'],
  ['/trips/:from-:to', { from: 'a', to: 'b-c' }, '/trips/a-b%2Dc'],
])('the console fills %s with %j as %s', (pattern, values, name) => {
  expect(nameFor(pattern, values)).toBe(name);
});

test('the server reads back what was typed', () => {
  const [pattern, value] = ['/trips/:from-:to', fc.string({ minLength: 1 })];
  fc.assert(
    fc.property(value, value, (from, to) => {
      expect(patternOf(pattern)!.paramsOf(nameFor(pattern, { from, to }))).toEqual({ from, to });
    }),
    { seed: 1 },
  );
});
