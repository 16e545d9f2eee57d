import 'reflect-metadata';

type Decorator = (prototype: object, name: string, third: never) => unknown;

interface Repetition {
  names: string[];
  /** A new function each time, as some frameworks keep their metadata on it. */
  body(): (...args: never[]) => unknown;
  method(name: string): Decorator;
  parameters(): Decorator[];
}

/**
 * Gives a class more methods like its `echo0`, by making the calls that tsc emits for decorators
 * and with the metadata that it emitted for `echo0`.
 */
export function repeatMethod({ prototype }: { prototype: object }, repetition: Repetition): void {
  for (const name of repetition.names.filter((other) => other !== 'echo0')) {
    const descriptor = { value: repetition.body(), writable: true, configurable: true };
    for (const key of ['design:type', 'design:paramtypes', 'design:returntype']) {
      Reflect.defineMetadata(key, Reflect.getMetadata(key, prototype, 'echo0'), prototype, name);
    }
    Object.defineProperty(prototype, name, descriptor);
    for (const [index, decorate] of [...repetition.parameters().entries()].reverse()) {
      decorate(prototype, name, index as never);
    }
    const replaced = repetition.method(name)(prototype, name, descriptor as never);
    Object.defineProperty(prototype, name, replaced ?? descriptor);
  }
}
