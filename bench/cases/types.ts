import type { Sample } from '../report/statistics';
import { typeCheck } from '../types/measure';
import type { Library } from '../types/programs';
import type { Case } from './case';

export const METHOD_COUNTS = [50, 500] as const;

/** Each figure's key ends in the number of methods. */
function measure(library: Library): Sample {
  const sample: Sample = {};
  for (const methods of METHOD_COUNTS) {
    const { checkSeconds, instantiations } = typeCheck(library, methods);
    sample[`checkSeconds${methods}`] = checkSeconds;
    sample[`instantiations${methods}`] = instantiations;
  }
  return sample;
}

export const types: Case = {
  contenders: ['trpc', 'driver'] satisfies Library[],
  rounds: 3,
  sockets: () => 0,
  run: async ({ contenders }) => (contenders as Library[]).map(measure),
};
