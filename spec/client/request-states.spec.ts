import fc from 'fast-check';
import { setImmediate as turn } from 'node:timers/promises';
import { createClient } from 'socket.io-driver/client';
import { NEXT_STATE } from '../../lib/client/requests/request-states';
import { deferred, next, startServer } from '../support/loopback';
import { drain } from './scripted-server';

// A real client is led through random histories. What it should do is worked out from the manual's
// promises, and not from its table.

type Kind = 'call' | 'retried' | 'stream';

interface Expected {
  name: string;
  kind: Kind;
  /** Whether it has ever reached the server. */
  hasLeft?: boolean;
  /** Whether it has reached the server on this connection. */
  isThere?: boolean;
  opened?: 'plain' | 'with a cursor';
  outcome?: string;
  abort(): void;
}

const mayRepeat = (it: Expected) =>
  it.kind === 'retried' || (it.kind === 'stream' && it.opened !== 'plain');

/** Which requests outlive each way of losing a connection, or of not getting one. */
const SURVIVES = {
  drop: (it: Expected) => !it.hasLeft || mayRepeat(it),
  lastDrop: (it: Expected) => !it.hasLeft,
  secondChance: (it: Expected) => !!it.hasLeft && mayRepeat(it),
  end: () => false,
};

/** A server that admits, greets and answers only when it is told to. */
async function startWorld() {
  const { io, client: manager } = await startServer();
  const world = {
    attempt: deferred(),
    frames: [] as any[],
    open: () => manager({ reconnection: true, reconnectionDelay: 1, autoConnect: false }).open(),
  };
  io.use((peer, decide) => {
    peer.on('sync', (ack) => ack()).on('$rpc', (batch) => world.frames.push(...batch));
    world.attempt.resolve({ peer, decide });
  });
  return world;
}

async function play(world: Awaited<ReturnType<typeof startWorld>>, choices: (number | string)[]) {
  const socket = world.open();
  const onError = jest.fn();
  const client = createClient(socket, { onError });
  const requests: Expected[] = [];
  const outcomes: Record<string, string> = {};
  const ids = new Map<string, number>();
  const history: string[] = [];
  let link: 'down' | 'joining' | 'up' = 'down';
  let peer, decide, helloId;
  let hasTicket = false;

  const open = () => requests.filter((it) => !it.outcome);
  const write = (...frames) => peer.emit('$rpc', frames);

  function make(kind: Kind) {
    const name = `${kind}${requests.length}`;
    const stop = new AbortController();
    const { methods, streams } = client.with({ signal: stop.signal, retry: kind === 'retried' });
    const result =
      kind === 'stream'
        ? drain(streams[name]()).then(([last]: any) => last?.code ?? last?.thrown)
        : methods[name]().catch((error) => error.code ?? error);
    void result.then((outcome) => (outcomes[name] = outcome ?? 'answered'));
    requests.push({ name, kind, abort: () => stop.abort('aborted') });
  }

  function lose(survives: (it: Expected) => boolean, code = 'DISCONNECTED') {
    for (const it of open()) {
      it.isThere = false;
      if (!survives(it)) it.outcome = code;
    }
    link = 'down';
    hasTicket = false;
    helloId = undefined;
  }

  /** Does something after which the client asks to connect. */
  async function rejoin(act: () => unknown) {
    world.attempt = deferred();
    act();
    ({ peer, decide } = await world.attempt.promise);
    link = 'joining';
  }

  const until = (event: string, act: () => unknown) => Promise.all([next(socket, event), act()]);
  const connectOn = (event: string) => socket.once(event, () => socket.connect());
  const refuse = (details?) => decide(Object.assign(new Error('No'), { data: { details } }));

  const always = {
    call: () => make('call'),
    retried: () => make('retried'),
    stream: () => make('stream'),
    close: () => (lose(SURVIVES.end), socket.disconnect()),
  };
  const drops = {
    drop: () => (lose(SURVIVES.drop), rejoin(() => peer.conn.close())),
    async lastDrop() {
      lose(SURVIVES.lastDrop);
      socket.io.reconnection(false);
      await until('disconnect', () => peer.conn.close());
      await turn();
    },
  };
  const connect = () => rejoin(() => (socket.io.reconnection(true), socket.connect()));
  const admit = () => ((link = 'up'), until('connect', () => decide()));
  const steps = {
    down: { connect },
    joining: {
      ...drops,
      admit,
      defer: () => rejoin(() => refuse({ retryAfter: 0 })),
      refuse: () => (lose(SURVIVES.end), until('connect_error', () => refuse())),
      refuseOnce: () => (lose(SURVIVES.secondChance), connectOn('connect_error'), rejoin(refuse)),
    },
    up: {
      ...drops,
      kick: () => (lose(SURVIVES.end), until('disconnect', () => peer.disconnect())),
      kickOnce() {
        lose(SURVIVES.secondChance);
        connectOn('disconnect');
        return rejoin(() => peer.disconnect());
      },
      revoke() {
        lose(SURVIVES.end, 'UNAUTHORIZED');
        return until('disconnect', () => (peer.emit('auth:revoked'), peer.disconnect()));
      },
    },
  };

  /** What can be done now. Steps that lead on are listed often, so that histories get deep. */
  function possibleSteps() {
    const possible: [string, () => unknown][] = Object.entries({ ...always, ...steps[link] });
    const add = (name: string, step: () => unknown, times = 1) =>
      possible.push(...Array(times).fill([name, step]));
    for (const kind of ['retried', 'stream'] as const) add(kind, always[kind]);
    if (link === 'down') add('connect', connect, 10);
    if (link === 'joining') add('admit', admit, 6);
    if (helloId && !hasTicket) {
      add('greet', () => ((hasTicket = true), write({ r: helloId, k: 'ticket' })), 8);
    }
    const [oldest] = open();
    if (oldest) add('abort', () => ((oldest.outcome = 'aborted'), oldest.abort()));
    const r = (it: Expected) => ids.get(it.name);
    const there = open().filter((it) => it.isThere);
    const ripe = there.find((it) => it.kind !== 'stream');
    if (ripe) add('answer', () => ((ripe.outcome = 'answered'), write({ r: r(ripe) })));
    const stream = there.find((it) => it.kind === 'stream' && !it.opened);
    if (stream) {
      const opening = (opened, k?) => () => {
        stream.opened = opened;
        write({ r: r(stream), s: [], k });
      };
      add('open', opening('plain'), 2);
      add('openWithCursor', opening('with a cursor', null), 10);
    }
    return possible;
  }

  /** Requests leave in the order in which they were made, and none overtakes one that needs a ticket. */
  function departures() {
    const leaving: string[] = [];
    for (const it of link === 'up' ? open().filter((each) => !each.isThere) : []) {
      if (it.kind === 'retried' && !hasTicket) break;
      leaving.push(it.hasLeft && it.kind === 'retried' ? `${it.name} again` : it.name);
      it.hasLeft = it.isThere = true;
    }
    return leaving;
  }

  async function arrivals() {
    // The first brings the server's frames here, and the second the client's reaction there.
    for (let trips = 0; link === 'up' && trips < 2; trips++) await socket.emitWithAck('sync');
    await turn();
    const frames = world.frames.splice(0);
    helloId ??= frames.find((it) => it.h)?.i;
    const arrived = frames.filter((it) => it.e);
    for (const { e, i } of arrived) ids.set(e, i);
    return arrived.map(({ e, p }) => (p ? `${e} again` : e));
  }

  try {
    for (const choice of choices) {
      const possible = possibleSteps();
      const [name, step] =
        typeof choice === 'number'
          ? possible[choice % possible.length]
          : possible.find(([it]) => it === choice)!;
      history.push(name);
      await step();
      const settled = requests.filter((it) => it.outcome).map((it) => [it.name, it.outcome]);
      expect({ history, sent: await arrivals(), outcomes }).toEqual({
        history,
        sent: departures(),
        outcomes: Object.fromEntries(settled),
      });
    }
    expect(onError).not.toHaveBeenCalled();
  } finally {
    client.dispose();
    socket.disconnect();
  }
}

test('in any history, each request is sent and settled as the manual says', async () => {
  const unvisited = new Set<string>();
  for (const [state, row] of Object.entries(NEXT_STATE)) {
    for (const event of Object.keys(row)) unvisited.add(`${state} ${event}`);
    const get = (_row, event) => (unvisited.delete(`${state} ${event}`), row[event]);
    jest.replaceProperty(NEXT_STATE, state as 'sent', new Proxy(row, { get }));
  }
  const world = await startWorld();
  // Chance seldom gets a stream to wait behind a call that has no ticket yet.
  const behind = 'retried stream connect admit greet openWithCursor drop admit'.split(' ');
  const examples = ['kick', 'kickOnce', 'revoke'].map((last): [string[]] => [[...behind, last]]);
  const choices = fc.array<number | string>(fc.noBias(fc.nat(9999)), {
    maxLength: 80,
    size: 'max',
  });
  await fc.assert(
    fc.asyncProperty(choices, (each) => play(world, each)),
    { seed: 1, numRuns: 40, examples, endOnFailure: true },
  );
  // These events follow a `disconnect`, which has moved each request that was on the connection.
  const impossible = ['sent', 'repeatable', 'resumable'].flatMap((state) =>
    ['refused', 'ended', 'closed'].map((event) => `${state} ${event}`),
  );
  expect([...unvisited].sort()).toEqual(impossible.sort());
});
