import { aBoolean, anObject, type Check } from '../../definition/expectations';
import type { ConversionOptions } from '../metadata/records';

/** Code that is only transpiled has no compiler to say that an option is not taken. */
export function checkArity(decorator: string, given: number, taken: number): void {
  if (given <= taken) return;
  const takes = taken ? `${taken} argument${taken > 1 ? 's' : ''}` : 'no arguments';
  console.warn('%s', `socket.io-driver: @${decorator}() takes ${takes}, and ignores the others.`);
}

export const conversionChecks: Record<keyof ConversionOptions, Check> = {
  transform: aBoolean,
  transformOptions: anObject,
};

/** Just these options, with `null` read as left out. */
export function conversionFrom(options: ConversionOptions): ConversionOptions {
  return {
    transform: options.transform ?? undefined,
    transformOptions: options.transformOptions ?? undefined,
  };
}
