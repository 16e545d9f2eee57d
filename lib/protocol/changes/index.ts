export { applyChange, type Change, type LiveItem } from './change';
export { compare, reconcile } from './compare';
