import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import type { NodeSettings } from './node';

const HEAP_CAP_MB = 256;

/** A server in a process of its own, under a heap cap. Its script calls `runNode`. */
export class NodeProcess {
  port = 0;
  /** Resolves with the exit code, or the name of the signal. */
  readonly exited: Promise<number | string>;
  #child: ChildProcess;
  #waiting = new Map<number, (answer: never) => void>();
  #lastId = 0;

  static async start(script: string, settings: NodeSettings): Promise<NodeProcess> {
    const node = new NodeProcess(script, settings);
    node.port = (await node.#answer<{ port: number }>(0)).port;
    return node;
  }

  private constructor(script: string, settings: NodeSettings) {
    const child = (this.#child = fork(script, [JSON.stringify(settings)], {
      cwd: join(__dirname, '..'),
      execArgv: ['--import', 'tsx', '--expose-gc', `--max-old-space-size=${HEAP_CAP_MB}`],
    }));
    child.on('message', ([id, answer]: [number, never]) => this.#waiting.get(id)?.(answer));
    this.exited = new Promise((resolve) => child.once('exit', (code, by) => resolve(code ?? by!)));
  }

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  get isRunning(): boolean {
    return this.#child.exitCode === null && this.#child.signalCode === null;
  }

  ask<Answer>(question: string, ...args: unknown[]): Promise<Answer> {
    this.#child.send([++this.#lastId, question, args], () => {});
    return this.#answer(this.#lastId);
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | string> {
    this.#child.kill(signal);
    return this.exited;
  }

  #answer<Answer>(id: number): Promise<Answer> {
    return new Promise<Answer>((resolve, reject) => {
      this.#waiting.set(id, resolve);
      void this.exited.then((how) => reject(new Error(`A server process ended (${how})`)));
    }).finally(() => this.#waiting.delete(id));
  }
}
