import { needsSender } from '../emitting/emit-result';
import type { MemberMetadata, Trigger } from '../metadata/records';
import { EVENT_TYPES } from './interceptors';
import type { Availability } from './parameters';

// What a method can use, given what makes it run.

export function isConnectionEvent(event: string): boolean {
  return event === 'connection' || event === 'connect';
}

export function availabilityOf(trigger: Trigger): Availability {
  const { kind, event } = trigger;
  if (kind === 'message') return { offers: ['socket', 'user', 'ack'], incoming: trigger };
  if (kind === 'anyMessage') return { offers: ['socket', 'user'], incoming: trigger };
  if (kind === 'created') return { offers: [] };
  return { offers: kind !== 'server' || isConnectionEvent(event) ? ['socket', 'user'] : ['ack'] };
}

/** Throws if the method has a decorator that cannot work under this trigger. */
export function checkDecorators(label: string, metadata: MemberMetadata, trigger: Trigger): void {
  const { emits = [], failures, interceptors, throttle, triggers = [] } = metadata;
  if (throttle && !triggers.some(({ kind }) => kind === 'message')) {
    throw new TypeError(`${label}: @Throttle limits calls, so it needs @OnMessage`);
  }
  if (interceptors?.length && EVENT_TYPES[trigger.kind] === undefined) {
    throw new TypeError(
      `${label}: @UseInterceptor wraps @OnMessage, @OnConnect, @OnDisconnecting and @OnDisconnect only`,
    );
  }
  if (trigger.kind === 'anyOutgoing' && (emits.length || failures)) {
    throw new TypeError(`${label}: @OnAnyOutgoing cannot emit, as it would hear itself`);
  }
  if (availabilityOf(trigger).offers.includes('socket')) return;
  if (failures || emits.some((rule) => rule.event !== undefined && needsSender(rule))) {
    throw new TypeError(`${label} runs without a socket, so it can emit to 'all' or a room only`);
  }
}
