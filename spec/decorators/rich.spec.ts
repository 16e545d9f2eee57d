import 'reflect-metadata';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsDate, ValidateNested } from 'class-validator';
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

test.each([{}, { enableImplicitConversion: true }])(
  "a body's rules apply to its Maps and Sets, whatever their keys, with %j",
  async (transformOptions) => {
    class Guest {
      @Exclude() isAdmin?: boolean;
    }
    class Order {
      @Expose() options!: Map<string, unknown>;
      @Expose({ name: 'by_seat' }) @Type(() => Guest) guests!: Map<number, Guest>;
      @Transform(({ value }) => [...value]) tags!: unknown;
      @Transform(({ value }) => new Map([...value].filter(([, n]) => n > 0))) counts!: unknown;
    }
    const got = jest.fn();
    class Orders {
      @OnMessage('order') order(@MessageBody({ transformOptions }) order: Order) {
        got(order);
      }
    }
    const { socket } = await connectTo([Orders], { richValues: true });
    const options = new Map(['size', 'keys', 'constructor', 'color'].map((key) => [key, { key }]));
    await createClient(socket).methods.order({
      options,
      by_seat: new Map([[1, { name: 'a', isAdmin: true }]]),
      tags: new Set(['a']),
      counts: new Map([['tea', -1]]),
    });
    const [order] = got.mock.calls[0];
    const guests = new Map([[1, { name: 'a' }]]);
    expect(order).toEqual({ options, guests, tags: ['a'], counts: new Map() });
    expect(order.guests.get(1)).toBeInstanceOf(Guest);
  },
);

test("a Map's values are validated as their @Type", async () => {
  class Trip {
    @ValidateNested() @Type(() => Booking) stops!: Map<string, Booking>;
  }
  class Trips {
    @OnMessage('plan') plan(@MessageBody() trip: Trip) {
      return trip.stops.size;
    }
  }
  const validate = { forbidUnknownValues: false };
  const { socket } = await connectTo([Trips], { richValues: true, validate });
  const plan = (at) => createClient(socket).methods.plan({ stops: new Map([['a', { at }]]) });
  expect(await plan(DAY)).toBe(1);
  await expect(plan('soon')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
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
