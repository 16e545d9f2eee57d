import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pageAssets } from '../lib/inspect/page-assets';

// Replaces the module that bundles the console's page with one that holds the bundle.

writeFileSync(
  resolve(__dirname, '../dist/inspect/page-assets.js'),
  `'use strict';\nconst assets = ${JSON.stringify(pageAssets())};\nexports.pageAssets = () => assets;\n`,
);
