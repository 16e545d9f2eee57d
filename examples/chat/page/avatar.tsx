import type { ReactNode } from 'react';

export function Avatar({ name }: { name: string }): ReactNode {
  const letters = [...name.toUpperCase()];
  const hue = letters.reduce((sum, letter) => (sum * 47 + letter.codePointAt(0)!) % 360, 0);
  return (
    <span className="avatar" style={{ background: `oklch(0.55 0.13 ${hue})` }} aria-hidden>
      {letters[0]}
    </span>
  );
}
