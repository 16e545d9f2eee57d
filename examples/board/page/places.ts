// Where cards are, and where a move puts them.
import { type Card, type Lane, LANES } from '../model';

export type Place = Pick<Card, 'lane' | 'position'>;

export function cardsIn(cards: readonly Card[], lane: Lane): Card[] {
  return cards.filter((card) => card.lane === lane).sort((a, b) => a.position - b.position);
}

/** A position between two neighbours, so that a move changes one row. */
export function placeAt(cards: readonly Card[], lane: Lane, index: number, moved?: Card): Place {
  const others = cardsIn(cards, lane).filter(({ id }) => id !== moved?.id);
  const below = others[index]?.position;
  const above = others[Math.min(index, others.length) - 1]?.position;
  if (above === undefined) return { lane, position: (below ?? 1) - 1 };
  return { lane, position: below === undefined ? above + 1 : (above + below) / 2 };
}

/** Gives nothing at the board's edge. */
export function placeBeside(
  cards: readonly Card[],
  card: Card,
  right: number,
  down: number,
): Place | undefined {
  const neighbours = cardsIn(cards, card.lane);
  const lane = LANES[LANES.indexOf(card.lane) + right];
  const index = neighbours.findIndex(({ id }) => id === card.id) + down;
  return lane && neighbours[index] && placeAt(cards, lane, index, card);
}
