import { parse, type Token } from 'path-to-regexp';
import type { Server } from 'socket.io';
import { aString, fields, verify } from '../definition/expectations';
import type { Unchecked } from '../definition/shape';
import { aServer } from '../server/front-end';
import { keyOf, SchemaComponents } from './components';
import { describeEndpoint, describeNamespaces, FAILURE } from './describe';
import type { Arguments, MethodDescription, NamespaceDescription } from './description';

/**
 * The options of `toAsyncApi`, which become the document's `info`.
 *
 * @example
 * toAsyncApi(io, { title: 'Chat', version: '1.2.0', description: 'Rooms and their messages.' });
 */
export interface AsyncApiOptions {
  title: string;
  /** The version of your API. */
  version: string;
  description?: string;
}

/**
 * An AsyncAPI 3 document. It is plain JSON, and yours to change.
 *
 * @example
 * const document: AsyncApiDocument = toAsyncApi(io, { title: 'Chat', version: '1.2.0' });
 * document.servers = { production: { host: 'chat.example.com', protocol: 'wss' } };
 */
export interface AsyncApiDocument {
  asyncapi: string;
  info: AsyncApiOptions;
  /** One for each controller. */
  channels: Record<string, Unchecked>;
  /** One for each method and each event. */
  operations: Record<string, Unchecked>;
  components: Record<string, Unchecked>;
  [field: string]: unknown;
}

const FAILURE_MESSAGE = {
  summary: 'The acknowledgement of a call that failed.',
  payload: { type: 'object', properties: { error: FAILURE }, required: ['error'] },
};

/** An address may have no query or fragment, and braces in it mark a parameter. */
const escapeAddress = (text: string): string => text.replace(/[%{}?#]/g, encodeURIComponent);

function addressOf({ label, kind }: NamespaceDescription): object {
  if (kind === 'regexp') return { address: null };
  if (kind === 'fixed') return { address: escapeAddress(label) };
  const parameters: Record<string, object> = {};
  const write = (tokens: Token[], isOptional: boolean): string[] =>
    tokens.flatMap((token) => {
      if (token.type === 'text') return escapeAddress(token.value);
      if (token.type === 'group') return write(token.tokens, true);
      const size = token.type === 'wildcard' ? 'One or more segments' : 'One segment';
      const key = keyOf(token.name);
      parameters[key] = { description: `${size} of the name.${isOptional ? ' Optional.' : ''}` };
      return `{${key}}`;
    });
  const address = write(parse(label).tokens, false).join('');
  return Object.keys(parameters).length ? { address, parameters } : { address };
}

/** Builds one controller's channel, and the operations on it. */
class Channel {
  readonly key: string;
  readonly messages: Record<string, object> = {};
  readonly operations: Record<string, object> = {};

  constructor(
    readonly namespace: NamespaceDescription,
    private readonly components: SchemaComponents,
  ) {
    this.key = namespace.label === '/' ? '_main' : keyOf(namespace.label.slice(1));
    for (const method of namespace.methods) this.#addMethod(method);
    for (const { name, payload } of namespace.events) {
      const id = `event.${keyOf(name)}`;
      this.#addOperation(id, 'send', name, { messages: [this.#message(id, { name }, payload)] });
    }
  }

  toJSON(): object {
    const { namespace, messages } = this;
    const { label, description } = namespace;
    return { ...addressOf(namespace), title: label, description, messages };
  }

  #addMethod(method: MethodDescription): void {
    const { name, context, description, input, output, stream, live, once, emits } = method;
    const id = `${context === undefined ? 'method' : `context.${keyOf(context)}`}.${keyOf(name)}`;
    const request =
      name === '*' ? { summary: 'Any event that no other method answers.' } : { name };
    const answer = { summary: stream ? 'Each item of the stream.' : 'The acknowledgement.' };
    this.messages.failure ??= { $ref: '#/components/messages/failure' };
    this.#addOperation(id, 'receive', name, {
      description,
      messages: [this.#message(id, request, input)],
      reply: {
        channel: this.#reference(),
        messages: [
          this.#message(`${id}.${stream ? 'item' : 'answer'}`, answer, output),
          this.#reference('/messages/failure'),
        ],
      },
      'x-context': context,
      'x-stream': stream,
      'x-live': live,
      'x-once': once,
      'x-emits': emits,
    });
  }

  #addOperation(id: string, action: 'send' | 'receive', title: string, rest: object): void {
    this.operations[`${this.key}.${id}`] = { action, channel: this.#reference(), title, ...rest };
  }

  /** Adds a message, and returns a reference to it. */
  #message(id: string, about: object, args: Arguments = {}): object {
    const key = `${this.key}.${id}`;
    if (Array.isArray(args)) {
      const items = args.map((schema, index) => this.components.embed(`${key}.${index}`, schema));
      const payload = { type: 'array', ...(items.length && { items }), maxItems: items.length };
      this.messages[id] = { ...about, payload, 'x-argument-list': true };
    } else {
      this.messages[id] = { ...about, payload: this.components.embed(key, args) };
    }
    return this.#reference(`/messages/${id}`);
  }

  #reference(path = ''): object {
    return { $ref: `#/channels/${this.key}${path}` };
  }
}

function checkOptions(options: unknown, path: string): void {
  fields({ title: aString, version: aString, description: aString })(options, path);
  for (const key of ['title', 'version'] as const) {
    aString((options as AsyncApiOptions)[key], `${path}.${key}`);
  }
}

/**
 * Describes the controllers that are set up on a server, as AsyncAPI 3. The same controllers give
 * the same document, so it can be committed.
 *
 * @example
 * const document = toAsyncApi(io, { title: 'Chat', version: '1.2.0' });
 * writeFileSync('asyncapi.json', JSON.stringify(document, null, 2));
 */
export function toAsyncApi(
  io: Server<Unchecked, Unchecked, Unchecked, Unchecked>,
  options: AsyncApiOptions,
): AsyncApiDocument {
  verify('toAsyncApi()', aServer, io, 'io');
  verify('toAsyncApi()', checkOptions, options, 'options');
  const { title, version, description } = options;
  const components = new SchemaComponents();
  const channels = describeNamespaces(io).map((namespace) => new Channel(namespace, components));
  const document = {
    asyncapi: '3.0.0',
    info: { title, version, description: description ?? undefined },
    defaultContentType: 'application/json',
    'x-socket-io': { path: describeEndpoint(io).path },
    channels: Object.fromEntries(channels.map((channel) => [channel.key, channel])),
    operations: Object.fromEntries(channels.flatMap((it) => Object.entries(it.operations))),
    components: { messages: { failure: FAILURE_MESSAGE }, schemas: components.schemas },
  };
  // Leaves no `undefined` and no shared object, which a YAML writer would refuse or alias.
  return JSON.parse(JSON.stringify(document)) as AsyncApiDocument;
}
