import { type Contender, peers } from '../contenders/list';
import { broadcast } from './broadcast';
import { calls } from './calls';
import { connections } from './connections';
import { heap } from './heap';
import { scale } from './scale';

const core: Contender[] = ['hand', 'control', 'driver'];
const everyone: Contender[] = [...core, 'classes', ...peers];

/** In running order: those that fill the load generator's heap come last. */
export const cases = {
  'plain-1': calls({ contenders: everyone, inFlight: 1, rounds: 6 }),
  'plain-32': calls({ contenders: everyone, inFlight: 32, rounds: 6 }),
  'client-1': calls({ contenders: core, inFlight: 1, rounds: 6, typedClient: true }),
  'client-32': calls({ contenders: core, inFlight: 32, rounds: 5, typedClient: true }),
  'pipeline-1': calls({ contenders: core, inFlight: 1, rounds: 3, pipeline: true }),
  'pipeline-32': calls({ contenders: core, inFlight: 32, rounds: 3, pipeline: true }),
  connections,
  broadcast,
  'heap-100': heap(['empty', ...everyone], 100),
  'heap-1000': heap(['empty', 'hand', 'driver', 'classes'], 1000),
  scale,
};

export type CaseName = keyof typeof cases;
