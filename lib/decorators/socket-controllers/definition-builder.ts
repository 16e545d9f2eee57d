import type { Socket } from 'socket.io';
import type { AnyFunction, MethodShape } from '../../definition/shape';
import { ControllerError } from '../../protocol/errors';
import { attempt } from '../../helpers/thenable';
import type { Action } from '../compile/action';
import { DefinitionBuilder } from '../compile/definition-builder';
import { handled } from '../compile/errors';
import { joinDescriptions, passCallback } from '../compile/event-method';
import { reportFailure } from '../compile/failures';
import { contextOf } from '../compile/interceptors';
import { Invocation } from '../metadata/invocation';
import type { CompatibleCompiler } from './compiler';

/** Runs methods as socket-controllers does: as listeners, which nothing waits for and only `ack` answers. */
export class CompatibleBuilder extends DefinitionBuilder<CompatibleCompiler> {
  protected override checkUntriggered(): void {}

  protected override connectedHook(action: Action): AnyFunction {
    return (socket: Socket) => {
      void this.#run(action, new Invocation(socket.nsp, socket, 'connected', []));
    };
  }

  protected override disconnectedHooks(actions: Action[]): AnyFunction[] {
    return actions.length ? [this.allOnLeaving(actions)] : [];
  }

  protected override runOnLeaving(action: Action, invocation: Invocation): unknown {
    return this.#run(action, invocation);
  }

  protected override methodFor(event: string, actions: Action[]): MethodShape {
    const triggers = actions.map(({ trigger }) => trigger);
    const refuse = (problem: string): never => {
      const labels = actions.map(({ label }) => label).join(' and ');
      throw new TypeError(
        `${labels}: under new SocketControllers, ${problem}. Use useSocketServer.`,
      );
    };
    if (triggers.some((it) => it.cursor || it.live))
      refuse('results are not sent, so nothing streams');
    const once = triggers.some((it) => it.once);
    if (once && actions.length > 1) refuse('once is for an event with one method');

    const answer = async (socket: Socket, args: unknown[]): Promise<void> => {
      // '*' is an ordinary name there.
      if (event === '*' && args.shift() !== '*') return;
      const runs = actions.map((action) => {
        const invocation = new Invocation(socket.nsp, socket, event, [...args]).takeAck();
        if (!args.length) invocation.args.push(undefined);
        return this.#run(action, invocation);
      });
      const refusal = (await Promise.all(runs)).find(Boolean);
      if (refusal) throw handled(refusal);
    };
    function handler(this: Socket, ...args: unknown[]): Promise<void> {
      return answer(this, args);
    }
    passCallback(
      handler,
      actions.some((it) => it.takesAck),
    );
    return { handler, once, ...joinDescriptions(triggers) };
  }

  /** Never rejects. Resolves with a `ControllerError`, the one kind of failure that is answered. */
  async #run(action: Action, invocation: Invocation): Promise<ControllerError | undefined> {
    const { compiler } = this;
    const { scopedContainerGetter, scopedContainerDisposer } = compiler.options;
    const report = (error: unknown): void => reportFailure(this.report, invocation, error);
    try {
      invocation.container = scopedContainerGetter
        ? scopedContainerGetter(contextOf(compiler, invocation, action.trigger.kind))
        : compiler.container;
      // Else the shared container would stand in, and one client could get another's services.
      if (!invocation.container) throw new TypeError('scopedContainerGetter gave no container');
      await action.perform(invocation);
      return undefined;
    } catch (error) {
      await attempt(async () => {
        const isHandled = await action.fail(invocation, error);
        if (!isHandled && !invocation.isFailureEmitted) report(error);
      }, report);
      return error instanceof ControllerError ? error : undefined;
    } finally {
      const { container } = invocation;
      if (container) await attempt(() => scopedContainerDisposer?.(container), report);
    }
  }
}
