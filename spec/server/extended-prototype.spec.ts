import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

test.each(['text', 'method'])(
  'an enumerable %s on Object.prototype changes nothing',
  async (kind) => {
    const script = join(__dirname, 'extended-prototype.js');
    const { stdout } = await promisify(execFile)(process.execPath, [script, kind], {
      timeout: 20_000,
    });
    expect(JSON.parse(stdout)).toEqual(Array(3).fill({ list: [{ n: 1 }] }));
  },
);
