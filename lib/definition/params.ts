import type { Flatten } from './traits';

export type AnyParams = Readonly<Record<string, string>>;

type Delimiter = '/' | '-' | '.' | '{' | '}' | ':' | '*';

type FirstName<Path, Name extends string = ''> = Path extends `${infer Char}${infer Rest}`
  ? Char extends Delimiter
    ? Name
    : FirstName<Rest, `${Name}${Char}`>
  : Name;

type Marked<Path, Mark extends string> = Path extends `${string}${Mark}${infer Rest}`
  ? FirstName<Rest> | Marked<Rest, Mark>
  : never;

type NamedIn<Path> = Record<Marked<Path, ':'>, string> & Record<Marked<Path, '*'>, string[]>;

type ParamsIn<Path> = Path extends `${infer Before}{${infer Optional}}${infer After}`
  ? NamedIn<Before> & Partial<NamedIn<Optional>> & ParamsIn<After>
  : NamedIn<Path>;

/** The values that a name such as `/rooms/:id` holds. */
export type ParamsOf<Name> = string extends Name
  ? AnyParams
  : Name extends string
    ? Readonly<Flatten<ParamsIn<Name>>>
    : AnyParams;
