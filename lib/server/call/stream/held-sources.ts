import { attempt } from '../../../helpers/thenable';
import { closeSource, type Source } from './producer';

/** The streams of one call that the library does not read: refused, or handed to middleware. */
export class HeldSources extends Set<Source> {
  constructor(private readonly call: { reportError(error: unknown): void }) {
    super();
  }

  close(source: Source): void {
    this.delete(source);
    attempt(
      () => closeSource(source),
      (error) => this.call.reportError(error),
    );
  }

  closeAll(): void {
    for (const source of this) this.close(source);
  }
}
