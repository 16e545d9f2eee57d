import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startRedis } from '../spec/support/redis';
import { Ledger } from './ledger';
import type { NodeSettings } from './node';
import { NodeProcess } from './node-process';
import { until } from './until';
import { TIMEOUT } from './user';

const ALLOWED_GROWTH = 0.05;

/** One fault, done once: what it has started, what it has counted and what it has found wrong. */
export class Trial {
  readonly ledger = new Ledger();
  readonly counts: Record<string, number | string> = {};
  readonly violations: string[] = [];
  #folder = mkdtempSync(join(tmpdir(), 'soak-'));
  #files = new Map<NodeProcess, string>();
  #ended = new Set<NodeProcess>();
  #stoppers: (() => unknown)[] = [];
  #started = 0;

  /** With `short`, it takes seconds. */
  constructor(readonly short: boolean) {
    writeFileSync(this.database, '');
  }

  /** The file of the chat's messages. */
  get database(): string {
    return join(this.#folder, 'messages');
  }

  require(holds: unknown, guarantee: string): void {
    if (!holds) this.violations.push(guarantee);
  }

  requireSteadyHeap(before: number, after: number): void {
    const growth = after / before - 1;
    const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(2);
    this.counts.heap = `${megabytes(before)} -> ${megabytes(after)} MB (${(growth * 100).toFixed(1)}%)`;
    this.require(growth <= ALLOWED_GROWTH, 'the heap stays within 5%');
  }

  /** Stops `resource` when the trial is over. */
  own<T extends { stop(): unknown }>(resource: T): T {
    this.#stoppers.push(() => resource.stop());
    return resource;
  }

  async startRedis(): ReturnType<typeof startRedis> {
    return this.own(await startRedis());
  }

  async startNode(settings: NodeSettings = {}): Promise<NodeProcess> {
    const ledger = join(this.#folder, String(this.#started++));
    writeFileSync(ledger, '');
    const node = await NodeProcess.start(join(__dirname, 'service.ts'), { ...settings, ledger });
    this.#files.set(node, ledger);
    this.#stoppers.push(() => node.kill());
    return node;
  }

  /** Ends a node on purpose. Any other that ends is a violation. */
  endNode(node: NodeProcess, signal: NodeJS.Signals): Promise<number | string> {
    this.#ended.add(node);
    return node.kill(signal);
  }

  /** The numbers of the calls that a node has run, and a 0 for each `disconnected` hook. */
  entriesOf(node: NodeProcess): number[] {
    return this.#linesOf(node).map(([n]) => n!);
  }

  /** When each call started, for those whose method notes the time. */
  startTimesOf(node: NodeProcess): Map<number, number | undefined> {
    return new Map(this.#linesOf(node).map(([n, time]) => [n!, time]));
  }

  /** The guarantees that every fault shares. */
  async audit(): Promise<void> {
    // As long as a call may take: Node's polling client needs many seconds to read 30 MB.
    await until('every call settles', () => !this.ledger.unsettled, TIMEOUT).catch(() => {});
    const nodes = [...this.#files.keys()];
    for (const node of nodes.filter((it) => !this.#ended.has(it))) {
      if (node.isRunning) await node.ask('write');
      else this.violations.push(`no process ends (one did: ${await node.exited})`);
    }
    const ran = nodes.flatMap((node) => this.entriesOf(node)).filter(Boolean);
    this.violations.push(...this.ledger.violations(ran));
  }

  async stop(): Promise<void> {
    for (const stop of this.#stoppers.splice(0).reverse()) await stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #linesOf(node: NodeProcess): number[][] {
    const lines = readFileSync(this.#files.get(node)!, 'utf8').split('\n').slice(0, -1);
    return lines.map((line) => line.split(' ').map(Number));
  }
}
