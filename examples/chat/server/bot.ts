import { setTimeout as sleep } from 'node:timers/promises';
import type { Message } from '../model';

const WORD_DELAY_MS = 70;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]{4,}/gu) ?? [];

function compose(question: string, messages: Message[]): string {
  const asked = new Set(wordsOf(question));
  const found = messages.filter(({ text }) => wordsOf(text).some((word) => asked.has(word)));
  const quotes = found.slice(-3).map(({ author, text }) => `${author} wrote “${text}”`);
  return [
    `I looked for your words in this room’s latest messages, ${messages.length} in all.`,
    quotes.length ? quotes.join(' ') : 'Nobody has used them yet.',
    'Searching is all that I can do, and I answer slowly so that you have time to stop me.',
  ].join(' ');
}

/** Searches the messages, and answers at the pace of a language model. Put a real one here. */
export async function* reply(
  question: string,
  messages: Message[],
  signal: AbortSignal,
): AsyncGenerator<string> {
  for (const word of compose(question, messages).split(/(?<= )/)) {
    await sleep(WORD_DELAY_MS, undefined, { signal });
    yield word;
  }
}
