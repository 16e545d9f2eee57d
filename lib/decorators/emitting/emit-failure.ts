import type { Socket } from 'socket.io';
import { emitResult } from '../../server/front-end';
import type { Conversions } from '../conversion/results';
import type { FailureRule, MemberMetadata } from '../metadata/records';

/** Tells the sender of an error, and returns whether a decorator took it. */
export type EmitFailure = (socket: Socket | undefined, error: unknown) => boolean;

function rulesFor<Rule extends FailureRule>(rules: Rule[], error: unknown): Rule[] {
  const fitting = rules.find(({ errorType }) => errorType && error instanceof errorType);
  return fitting ? [fitting] : rules.filter(({ errorType }) => !errorType);
}

export function compileFailures(
  { failures = [], skipEmpty }: MemberMetadata,
  conversions: Conversions,
): EmitFailure {
  const rules = failures.map((rule) => ({ ...rule, convert: conversions.ofFailure(rule) }));
  return (socket, error) => {
    const chosen = rulesFor(rules, error);
    const isSkipped = skipEmpty && (error === undefined || error === null);
    if (socket?.connected && !isSkipped) {
      for (const { event, convert } of chosen)
        emitResult(socket, { event }, convert(error) ?? null);
    }
    return chosen.length > 0;
  };
}
