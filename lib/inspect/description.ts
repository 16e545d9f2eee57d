// What is known of a server's API. The AsyncAPI document is made from it, and the page gets it as JSON.

/** JSON Schema, draft 7. Each `$ref` is relative to the outermost schema. `{}` allows anything. */
export interface JsonSchema {
  $ref?: string;
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  default?: unknown;
  examples?: unknown[];
  anyOf?: Subschema[];
  oneOf?: Subschema[];
  allOf?: Subschema[];
  properties?: Record<string, Subschema>;
  required?: string[];
  additionalProperties?: Subschema;
  propertyNames?: Subschema;
  minProperties?: number;
  items?: Subschema | Subschema[];
  additionalItems?: Subschema;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  multipleOf?: number;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  format?: string;
  /** With `richValues`: the type that this is the JSON form of. */
  'x-rich'?: 'Date' | 'BigInt' | 'Map' | 'Set';
  [keyword: string]: unknown;
}

export type Subschema = JsonSchema | boolean;

/** A schema for the one argument, or one for each. */
export type Arguments = JsonSchema | JsonSchema[];

export interface MethodDescription {
  /** `*` answers every event that no other method does. */
  name: string;
  /** The context that a socket must be in. */
  context?: string;
  description?: string;
  input?: Arguments;
  /** The answer, or each item of a stream. */
  output?: JsonSchema;
  /** Absent for a plain function, even if it returns a stream. */
  stream?: { resumable: boolean };
  /** A call gives the current value, and a typed client can subscribe to it. */
  live?: true;
  once?: true;
  /** The event that also carries the result, and who gets it. */
  emits?: { event: string; to: string };
}

export interface EventDescription {
  name: string;
  payload?: Arguments;
}

export interface NamespaceDescription {
  /** As it was set up: a name, a pattern such as `/rooms/:id`, or the text of a RegExp. */
  label: string;
  kind: 'fixed' | 'pattern' | 'regexp';
  description?: string;
  methods: MethodDescription[];
  events: EventDescription[];
}

/** All that the console's page is told. */
export interface PageData {
  title: string;
  /** The origin of the Socket.IO server, if it is not the page's. */
  url?: string;
  path: string;
  transports: string[];
  namespaces: NamespaceDescription[];
}
