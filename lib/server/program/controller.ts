import type { Namespace } from 'socket.io';
import type { Pattern } from './patterns';
import { compile, type Part, type Program } from './program';
import { Subscribers } from './subscribers';

/** Everything that was set up under one namespace name or pattern. */
export class Controller {
  parts: readonly [Part, ...Part[]];
  /** Replaced by each set-up. A socket keeps the one whose guards and hooks it went through. */
  program: Program;
  /** For a pattern, the parent of its concrete namespaces. */
  parent: Namespace | undefined;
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
    this.program = compile(this.parts, setupOf(label));
  }

  add(part: Part): void {
    const parts = [...this.parts, part] as const;
    this.program = compile(parts, setupOf(this.label));
    this.parts = parts;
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
}

/** How a set-up error names its namespace. */
export function setupOf(label: string): string {
  return `setupController(${label})`;
}
