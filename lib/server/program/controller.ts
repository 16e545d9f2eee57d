import type { Namespace } from 'socket.io';
import type { Pattern } from './patterns';
import { compile, type Part, type Program } from './program';
import { Subscribers } from './subscribers';

/** Everything that was set up under one namespace name or pattern. */
export class Controller {
  /** Empty once every set-up has been removed. `program` then stays what it last was. */
  parts: readonly Part[];
  /** Replaced by each set-up. A socket keeps the one whose guards and hooks it went through. */
  program: Program;
  /** For a pattern, the parent of its concrete namespaces. */
  parent: Namespace | undefined;
  /** While it is removed: the controllers set up since, which may take over its names. */
  heirs: Controller[] = [];
  readonly subscribers = new Subscribers();
  /** The context that new sockets start in: by concrete namespace, else for all of them. */
  #startingContexts = new Map<string, string | undefined>();
  #startingContext: string | undefined;

  constructor(
    /** The name or pattern, as it is shown in errors. */
    readonly label: string,
    readonly pattern: Pattern | undefined,
    first: Part,
  ) {
    this.parts = [first];
    this.program = compile([first], setupOf(label));
  }

  get isRemoved(): boolean {
    return !this.parts.length;
  }

  matches(name: string): boolean {
    return this.pattern
      ? this.label !== name && !!this.pattern.paramsOf(name)
      : this.label === name;
  }

  add(part: Part): void {
    this.#compile([...this.parts, part]);
    this.heirs = [];
  }

  remove(part: Part): void {
    this.#compile(this.parts.filter((it) => it !== part));
    if (this.isRemoved) this.startIn(undefined, undefined);
  }

  startingContextIn(namespace: string): string | undefined {
    const own = this.#startingContexts;
    return own.has(namespace) ? own.get(namespace) : this.#startingContext;
  }

  startIn(context: string | undefined, namespace: string | undefined): void {
    if (namespace === undefined) {
      this.#startingContexts.clear();
      this.#startingContext = context;
    } else if (context === this.#startingContext) {
      this.#startingContexts.delete(namespace);
    } else {
      this.#startingContexts.set(namespace, context);
    }
  }

  #compile(parts: readonly Part[]): void {
    const [first, ...rest] = parts;
    if (first) this.program = compile([first, ...rest], setupOf(this.label));
    this.parts = parts;
  }
}

/** How a set-up error names its namespace. */
export function setupOf(label: string): string {
  return `setupController(${label})`;
}
