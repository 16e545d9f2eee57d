import type { ReactNode } from 'react';
import type { Client } from 'socket.io-driver/client';
import { useStream } from 'socket.io-driver/react';
import type { RoomController } from '../server/controllers';

interface Props {
  room: Client<RoomController>;
  question: string;
  onClose(): void;
}

export function BotReply({ room, question, onClose }: Props): ReactNode {
  const { items, status, error, stop } = useStream(room, 'askBot', question);
  const isStreaming = status === 'streaming';
  return (
    <li className="bot" aria-busy={isStreaming}>
      <p className="byline">
        <strong>Bot</strong> Only you can see this
      </p>
      <blockquote>{question}</blockquote>
      <p className="reply">{items.join('')}</p>
      <p className="outcome">
        {status === 'stopped' && 'Stopped.'}
        {error && `The reply broke off. ${error.message}`}
        <button className="outlined" onClick={isStreaming ? stop : onClose}>
          {isStreaming ? 'Stop' : 'Close'}
        </button>
      </p>
    </li>
  );
}
