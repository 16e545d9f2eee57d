import { useState } from 'react';
import type { Client, ControllerError } from 'socket.io-driver/client';
import type { Message } from '../model';
import type { RoomController } from '../server/controllers';

export interface Outgoing {
  key: string;
  text: string;
  state: 'sending' | 'unknown' | 'refused';
  reason?: string;
}

export interface Outbox {
  unconfirmed: Outgoing[];
  send(text: string): void;
  discard(key: string): void;
}

/** What this tab has sent and has not yet seen among the room's messages. */
export function useOutgoing(room: Client<RoomController>, stored: Message[]): Outbox {
  const [outgoing, setOutgoing] = useState<Outgoing[]>([]);
  const unconfirmed = outgoing.filter(({ key }) => !stored.some((message) => message.key === key));
  if (unconfirmed.length < outgoing.length) setOutgoing(unconfirmed);

  function send(text: string): void {
    const key = crypto.randomUUID();
    setOutgoing((all) => [...all, { key, text, state: 'sending' }]);
    room.methods.send({ key, text }).catch(({ code, message: reason }: ControllerError) => {
      // With no answer, the server may or may not have stored it.
      const state = code === 'DISCONNECTED' || code === 'TIMEOUT' ? 'unknown' : 'refused';
      setOutgoing((all) => all.map((it) => (it.key === key ? { ...it, state, reason } : it)));
    });
  }

  return {
    unconfirmed,
    send,
    discard: (key) => setOutgoing((all) => all.filter((it) => it.key !== key)),
  };
}
