import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, scratchFolder } from '../package/project';
import { launchChromium } from '../support/chromium';
import { activityCases } from './react/activity-cases';
import { bundle, type Setting, startApp } from './react/harness';
import { liveCases } from './react/live-cases';
import { presenceCases } from './react/presence-cases';
import { serverRenderingCases } from './react/server-rendering-cases';
import { sharingCases } from './react/sharing-cases';
import { streamCases } from './react/stream-cases';
import { userCases } from './react/user-cases';

// The built hooks, in Chromium and under StrictMode. React 18 comes from the npm registry.

jest.setTimeout(60_000);

const setting = {} as Setting;

beforeAll(async () => {
  setting.folder = scratchFolder();
  writeFileSync(join(setting.folder, 'package.json'), '{ "private": true }');
  const packages = ['react@18', 'react-dom@18'];
  const flags = ['--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund'];
  await run(setting.folder, 'npm', 'install', ...packages, ...flags);
  setting.browser = await launchChromium();
}, 300_000);

afterAll(async () => {
  await setting.browser?.close();
  rmSync(setting.folder, { recursive: true });
});

describe.each([18, 19])('React %i', (major) => {
  beforeAll(async () => {
    setting.modules = join(major === 18 ? setting.folder : root, 'node_modules');
    setting.script = await bundle(setting.modules, 'browser', `import './views'`);
  });

  test('is the version in the page', async () => {
    const app = await startApp(setting);
    expect(parseInt(await app.read('version'))).toBe(major);
  });

  sharingCases(setting);
  userCases(setting);
  streamCases(setting);
  presenceCases(setting);
  liveCases(setting);
  serverRenderingCases(setting);
  if (major > 18) activityCases(setting);
});
