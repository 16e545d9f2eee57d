import { type ReactNode, useState, useSyncExternalStore } from 'react';
import { isRoom, ROOMS, type Session } from '../model';
import { Avatar } from './avatar';
import { Room } from './room';
import { loadSession, saveSession } from './session';
import { SignIn } from './sign-in';

function onHashChange(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

export function App(): ReactNode {
  const [session, setSession] = useState(loadSession);
  const hash = useSyncExternalStore(onHashChange, () => location.hash.slice(1));
  const room = isRoom(hash) ? hash : 'general';

  function changeSession(next: Session | null): void {
    saveSession(next);
    setSession(next);
  }

  if (!session) return <SignIn onSignIn={changeSession} />;
  return (
    <div className="app">
      <aside>
        <strong className="brand">Chat</strong>
        <nav aria-label="Rooms">
          {Object.keys(ROOMS).map((name) => (
            <a key={name} href={`#${name}`} aria-current={name === room && 'page'}>
              # {name}
            </a>
          ))}
        </nav>
        <div className="account">
          <Avatar name={session.user.name} />
          <span className="name">{session.user.name}</span>
          <button className="quiet" onClick={() => changeSession(null)}>
            Sign out
          </button>
        </div>
      </aside>
      <Room key={room} name={room} session={session} />
    </div>
  );
}
