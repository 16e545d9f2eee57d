import type { ReactNode } from 'react';
import type { Message } from '../model';
import { Avatar } from './avatar';
import type { Outbox, Outgoing } from './use-outgoing';

const GROUP_MS = 5 * 60_000;

const time = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });

interface StoredProps {
  message: Message;
  previous: Message | undefined;
  isOwn: boolean;
}

export function StoredMessage({ message, previous, isOwn }: StoredProps): ReactNode {
  const { author, authorId, text, sentAt } = message;
  const startsGroup = previous?.authorId !== authorId || sentAt - previous.sentAt > GROUP_MS;
  return (
    <li className={isOwn ? 'own stored' : 'stored'}>
      {startsGroup && !isOwn && <Avatar name={author} />}
      {startsGroup && (
        <p className="byline">
          <strong>{isOwn ? 'You' : author}</strong> {time.format(sentAt)}
        </p>
      )}
      <p className="bubble">{text}</p>
    </li>
  );
}

type UnconfirmedProps = { message: Outgoing } & Pick<Outbox, 'send' | 'discard'>;

export function UnconfirmedMessage({ message, send, discard }: UnconfirmedProps): ReactNode {
  const { key, text, state, reason } = message;

  function sendAgain(): void {
    discard(key);
    send(text);
  }

  return (
    <li className={`own ${state}`}>
      <p className="bubble">{text}</p>
      {state !== 'sending' && (
        <p className="outcome">
          {state === 'unknown' ? 'This may not have been sent.' : `Not sent: ${reason}`}
          <button className="quiet" onClick={sendAgain}>
            Send again
          </button>
          <button className="quiet" onClick={() => discard(key)}>
            Discard
          </button>
        </p>
      )}
    </li>
  );
}
