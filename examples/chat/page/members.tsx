import type { ReactNode } from 'react';
import { Avatar } from './avatar';

interface Props {
  /** One for each person, with a meta for each of their tabs. */
  members: readonly {
    key: string | number;
    metas: readonly { name: string; typing?: boolean }[];
  }[];
}

const MAX_AVATARS = 4;

const list = new Intl.ListFormat('en');

export function Online({ members }: Props): ReactNode {
  const names = members.map(({ metas }) => metas[0]!.name).sort();
  return (
    <details className="online">
      <summary>
        {names.slice(0, MAX_AVATARS).map((name) => (
          <Avatar key={name} name={name} />
        ))}
        <span className="count">{names.length} online</span>
      </summary>
      <ul aria-label="Online">
        {names.map((name) => (
          <li key={name}>{name}</li>
        ))}
      </ul>
    </details>
  );
}

export function Typing({ members }: Props): ReactNode {
  const names = members.flatMap(({ metas }) => metas.find(({ typing }) => typing)?.name ?? []);
  const who = names.length > 3 ? 'Several people' : list.format(names);
  return <p className="typing">{who && `${who} ${names.length > 1 ? 'are' : 'is'} typing…`}</p>;
}
