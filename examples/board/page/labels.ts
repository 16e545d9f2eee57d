import type { Lane } from '../model';

export const LANE_TITLES: Record<Lane, string> = { todo: 'To do', doing: 'Doing', done: 'Done' };

// A date input gives midnight in UTC.
export const dayFormat = new Intl.DateTimeFormat(undefined, {
  dateStyle: 'medium',
  timeZone: 'UTC',
});
