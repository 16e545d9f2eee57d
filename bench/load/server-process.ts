import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Contender } from '../contenders/list';
import type { Questions, Usage } from '../server/main';
import type { Plan } from '../workload';
import { inTime } from './deadline';
import { pin } from './machine';

/** The flags that change how a round is run. */
export interface RoundOptions {
  length: number;
  quick: boolean;
  pin: boolean;
  cpuProf: boolean;
  heapSnapshot: boolean;
}

/** One pass over a case's contenders, each in a fresh process. */
export interface Round {
  caseName: string;
  index: number;
  /** In this round's order. */
  contenders: Contender[];
  options: RoundOptions;
}

// A server that waits for its turn would otherwise take that for idleness, and shrink its heap.
const V8_FLAGS = ['--expose-gc', '--no-memory-reducer'];
const PROFILES = join(__dirname, '../../profiles');

export class ServerProcess {
  url = '';
  readonly #child: ChildProcess;
  readonly #exit: Promise<unknown[]>;

  constructor(
    readonly contender: Contender,
    private readonly round: Round,
    plan: Plan,
    flags: string[],
  ) {
    const args = [contender, JSON.stringify(plan)];
    this.#child = fork(join(__dirname, '../server/main.js'), args, {
      execArgv: [...V8_FLAGS, ...flags],
      env: { ...process.env, NODE_ENV: 'production' },
    });
    this.#exit = once(this.#child, 'exit');
  }

  async ready(): Promise<void> {
    await this.#answer('start');
    this.url = `http://127.0.0.1:${await this.ask('port')}`;
    if (this.round.options.pin) pin(this.#child.pid!, 'server');
  }

  ask<Name extends keyof Questions>(
    name: Name,
    ...args: Parameters<Questions[Name]>
  ): Promise<Awaited<ReturnType<Questions[Name]>>> {
    // A failure to send means that it has exited, which #answer reports.
    this.#child.send([name, ...args], () => {});
    return this.#answer(name) as Promise<Awaited<ReturnType<Questions[Name]>>>;
  }

  /** Starts a measurement. The function returned ends it, and gives what the server used. */
  async meter(label = ''): Promise<() => Promise<Usage>> {
    const { cpuProf } = this.round.options;
    if (cpuProf) await this.ask('startProfile');
    const before = await this.ask('usage');
    return async () => {
      const after = await this.ask('usage');
      if (cpuProf) await this.ask('saveProfile', this.#file(`${label}.cpuprofile`));
      return {
        cpu: after.cpu - before.cpu,
        calls: after.calls - before.calls,
        middleware: after.middleware - before.middleware,
        bytes: after.bytes - before.bytes,
      };
    };
  }

  async snapshotIfAsked(): Promise<void> {
    if (this.round.options.heapSnapshot) await this.ask('saveHeap', this.#file('.heapsnapshot'));
  }

  async stop(): Promise<void> {
    this.#child.kill();
    await this.#exit;
  }

  async #answer(question: string): Promise<unknown> {
    const exited = this.#exit.then(([code, signal]) => {
      throw new Error(`The server of ${this.contender} exited with ${String(code ?? signal)}`);
    });
    const message = Promise.race([once(this.#child, 'message'), exited]);
    const [{ answer }] = await inTime(`${this.contender}, ${question}`, message);
    return answer;
  }

  #file(ending: string): string {
    mkdirSync(PROFILES, { recursive: true });
    const { caseName, index } = this.round;
    return join(PROFILES, `${caseName}.${this.contender}.${index + 1}${ending}`);
  }
}

/** Runs `work` with a fresh server for each of the round's contenders. */
export async function withServers<T>(
  round: Round,
  { plan, flags = [] }: { plan: Plan; flags?: string[] },
  work: (servers: ServerProcess[]) => Promise<T>,
): Promise<T> {
  // A child inherits its parent's cores, and starts sooner on all of them.
  if (round.options.pin) pin(process.pid, 'free');
  const servers = round.contenders.map((name) => new ServerProcess(name, round, plan, flags));
  try {
    await Promise.all(servers.map((server) => server.ready()));
    if (round.options.pin) pin(process.pid, 'generator');
    return await work(servers);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
