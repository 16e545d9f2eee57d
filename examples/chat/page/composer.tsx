import { type ReactNode, useEffect, useState } from 'react';
import type { Client } from 'socket.io-driver/client';
import { MAX_TEXT_LENGTH } from '../model';
import type { RoomController } from '../server/controllers';

/** A pause this long ends "typing". */
const PAUSE_MS = 4000;

interface Props {
  room: Client<RoomController>;
  placeholder: string;
  onSend(text: string): void;
  onAsk(text: string): void;
}

export function Composer({ room, placeholder, onSend, onAsk }: Props): ReactNode {
  const [draft, setDraft] = useState('');
  const [isTyping, setIsTyping] = useState(false);
  const text = draft.trim();

  useEffect(() => {
    // Only a hint: nothing is lost if it fails.
    room.methods.setPresence({ typing: isTyping }).catch(() => {});
  }, [room, isTyping]);

  useEffect(() => {
    const pause = setTimeout(() => setIsTyping(false), PAUSE_MS);
    return () => clearTimeout(pause);
  }, [draft]);

  function edit(value: string): void {
    setDraft(value);
    setIsTyping(value !== '');
  }

  function submit(to: (text: string) => void): void {
    to(text);
    edit('');
    document.querySelector('.scroller')?.scrollTo(0, 0);
  }

  return (
    <form
      className="composer"
      onSubmit={(event) => {
        event.preventDefault();
        submit(onSend);
      }}
    >
      <input
        aria-label="Message"
        placeholder={placeholder}
        value={draft}
        onChange={(event) => edit(event.target.value)}
        maxLength={MAX_TEXT_LENGTH}
        autoComplete="off"
        autoFocus
      />
      <button type="button" className="outlined" disabled={!text} onClick={() => submit(onAsk)}>
        Ask bot
      </button>
      <button disabled={!text}>Send</button>
    </form>
  );
}
