import 'reflect-metadata';
import { Exclude, Transform, Type } from 'class-transformer';
import { IsDate } from 'class-validator';
import { richValues } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { fromClass, MessageBody, OnMessage } from 'socket.io-driver/decorators';
import { DAY, SAMPLE } from '../protocol/rich/support';
import { startDriver } from '../support/serve';
import { connectTo } from './serve-classes';

class Account {
  since = DAY;
  @Exclude() hash = 'secret';
}

class Booking {
  @IsDate() at!: Date;
}

class Accounts {
  @OnMessage('echo', { validate: false }) echo(@MessageBody() value: object) {
    return value;
  }
  @OnMessage('list') list() {
    return new Map([[1n, new Set([new Account()])]]);
  }
}

test('a class takes the mixin, and @Exclude holds in a Map and a Set', async () => {
  const { setup, connect } = await startDriver();
  setup('/a', fromClass(Accounts), richValues);
  const { methods } = createClient(await connect('/a'));
  expect(await methods.echo(SAMPLE)).toEqual(SAMPLE);
  expect(await methods.list()).toEqual(new Map([[1n, new Set([{ since: DAY }])]]));
});

test('a body that becomes an instance keeps its Maps and Sets', async () => {
  class Trip {
    @Type(() => Booking) stops!: Set<Booking>;
    @Transform(({ obj }) => obj.count.size) count!: number;
  }
  const got = jest.fn();
  class Trips {
    @OnMessage('plan') plan(@MessageBody() trip: Trip) {
      got(trip);
    }
  }
  const { socket } = await connectTo([Trips], { richValues: true });
  const deep = [{ ...SAMPLE, sets: new Set([new Set([SAMPLE.by])]) }];
  const stops = new Set([{ at: DAY }]);
  await createClient(socket).methods.plan({ ...SAMPLE, deep, stops, count: SAMPLE.by });
  const [trip] = got.mock.calls[0];
  expect(trip).toEqual({ ...SAMPLE, deep, stops, count: 1 });
  expect([trip.constructor, [...trip.stops][0].constructor]).toEqual([Trip, Booking]);
});

test('with the option, a rich value is validated as what it is', async () => {
  class Bookings {
    @OnMessage('book') book(@MessageBody() booking: Booking) {
      return booking.at;
    }
    @OnMessage('since') since(@MessageBody(0) at: Date, @MessageBody(1) id: bigint) {
      return [at, id];
    }
  }
  const validate = { forbidUnknownValues: false };
  const { socket } = await connectTo([Bookings], { richValues: true, validate });
  const { methods } = createClient(socket);
  expect(await methods.book({ at: DAY })).toEqual(DAY);
  expect(await methods.since(DAY, 1n)).toEqual([DAY, 1n]);
  const wrong = [
    ...[DAY, new Set([1]), new Map()].map((value) => methods.book(value)),
    methods.since(DAY.toISOString(), 1n),
    methods.since(DAY, 1),
  ];
  const codes = await Promise.all(wrong.map((call) => call.catch((error) => error.code)));
  expect(codes).toEqual(Array(5).fill('INVALID_INPUT'));
  expect(() => fromClass(Bookings, { validate: true })).toThrow('cannot be validated');
});
