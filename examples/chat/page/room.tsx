import { type ReactNode, useState } from 'react';
import { useClient, usePresence, useStatus, useStream } from 'socket.io-driver/react';
import { type RoomName, ROOMS, type Session } from '../model';
import type { RoomController } from '../server/controllers';
import { BotReply } from './bot-reply';
import { Composer } from './composer';
import { Online, Typing } from './members';
import { StoredMessage, UnconfirmedMessage } from './messages';
import { fetchToken } from './session';
import { useOutgoing } from './use-outgoing';

const NOTICES = {
  connecting: 'Connecting…',
  connected: '',
  reconnecting: 'Reconnecting… What you send will wait.',
  refused: 'Your session is over. Sign out, then sign in again.',
  closed: 'The server has disconnected you. Reload the page.',
};

export function Room({ name, session }: { name: RoomName; session: Session }): ReactNode {
  const { user } = session;
  const room = useClient<RoomController>(`/rooms/${name}`, {
    retry: true,
    user: user.id,
    socket: { auth: async (send) => send(await fetchToken(session)) },
  });
  const status = useStatus(room);
  const members = usePresence(room);
  const messages = useStream(room, { name: 'messages', maxItems: 500 });
  const { unconfirmed, send, discard } = useOutgoing(room, messages.items);
  const [question, setQuestion] = useState<{ text: string; number: number }>();
  const notice = NOTICES[status] || (messages.error && 'Messages have stopped. Reload the page.');

  return (
    <main data-status={status}>
      <header>
        <div>
          <h1># {name}</h1>
          <p>{ROOMS[name]}</p>
        </div>
        {status === 'connected' && <Online members={members} />}
      </header>
      <p className="notice" role="status">
        {notice}
      </p>
      <div className="scroller">
        <ol role="log" aria-label="Messages">
          {messages.items.map((message, index) => (
            <StoredMessage
              key={message.id}
              message={message}
              previous={messages.items[index - 1]}
              isOwn={message.authorId === user.id}
            />
          ))}
          {unconfirmed.map((message) => (
            <UnconfirmedMessage key={message.key} {...{ message, send, discard }} />
          ))}
          {question && (
            <BotReply
              key={question.number}
              room={room}
              question={question.text}
              onClose={() => setQuestion(undefined)}
            />
          )}
        </ol>
      </div>
      <Typing members={members.filter(({ key }) => key !== user.id)} />
      <Composer
        room={room}
        placeholder={`Message #${name}`}
        onSend={send}
        onAsk={(text) => setQuestion({ text, number: (question?.number ?? 0) + 1 })}
      />
    </main>
  );
}
