import { createClient } from 'socket.io-driver/client';
import { startDriver } from '../support/serve';
import { failed } from './scripted-server';

const parser = require('socket.io-parser');

// Older parsers have no limit on attachments.
const describeIfLimited = new parser.Decoder().opts?.maxAttachments ? describe : describe.skip;

describeIfLimited.each([10, 3])('with a parser that takes %i attachments', (maxAttachments) => {
  const buffers = (count) => Array.from({ length: count }, (_, byte) => Buffer.of(byte));

  async function start() {
    class Decoder extends parser.Decoder {
      constructor() {
        super({ maxAttachments });
      }
    }
    const options = { parser: { ...parser, Decoder } };
    const { setup, client } = await startDriver({}, options);
    setup('/a', { methods: { echo: (value) => value, buffers } });
    return createClient(await client(options).connect('/a')).methods;
  }

  test('a batch that has more is split, in both directions', async () => {
    const methods = await start();
    const sent = buffers(maxAttachments + 1);
    expect(await Promise.all(sent.map((buffer) => methods.echo(buffer)))).toEqual(sent);
  });

  test('a call or a result that has more fails alone', async () => {
    const methods = await start();
    const refusal = failed('LIMIT_EXCEEDED');
    await expect(methods.echo(buffers(maxAttachments + 1))).rejects.toMatchObject(refusal);
    await expect(methods.buffers(maxAttachments + 1)).rejects.toMatchObject(refusal);
    expect(await methods.echo(buffers(maxAttachments))).toEqual(buffers(maxAttachments));
  });
});
