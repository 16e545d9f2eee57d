import { clientOf, recorder } from '../realtime/support';
import { startDriver } from './serve';

/** Servers in this process, whose adapters pass `serverSideEmit` on unless the link is cut. */
export function network() {
  const servers: any[] = [];
  const link = { isCut: false, sent: recorder<{ from: unknown; text: string; at: number }>() };
  async function addNode(driverOptions = {}, serverOptions = {}) {
    const node = await startDriver(driverOptions, serverOptions);
    const { io } = node;
    servers.push(io);
    io.adapter(
      class extends (io.adapter() as any) {
        serverSideEmit(packet) {
          link.sent.push({ from: io, text: packet[1], at: performance.now() });
          const others = link.isCut ? [] : servers.filter((other) => other !== io);
          for (const other of others) {
            setImmediate(() => other._nsps.get(this.nsp.name)?._onServerSideEmit(packet));
          }
        }
      } as any,
    );
    const enter = async (name: string, key?: string) =>
      clientOf(await node.connect(name, { auth: { key, token: 'secret' } }));
    return { ...node, enter };
  }
  return { link, addNode };
}
