import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { rules } from './scripts/lint/rules.mjs';

const base = ['protocol/', 'definition/'];
const binding = ['client/', 'definition/shape.ts'];
const frontEnd = [...base, 'server/front-end.ts'];

/** What each folder of lib/ may import besides itself, as CONTRIBUTING.md maps them. */
const layers = {
  helpers: [],
  protocol: [],
  definition: ['protocol/'],
  rpc: ['protocol/'],
  client: base,
  react: binding,
  vue: binding,
  pubsub: [],
  server: [...base, 'pubsub/'],
  realtime: ['index.ts', 'protocol/', 'pubsub/'],
  redis: ['index.ts', 'pubsub/'],
  decorators: frontEnd,
  inspect: [...frontEnd, 'client/'],
  testing: [...frontEnd, 'client/'],
};
const browserSafe = ['helpers', 'protocol', 'rpc', 'client', 'react', 'vue'];

/** The folders of lib/server/. Each may import only those after it. */
const serverFolders = [
  'setup',
  'connection',
  'receipts',
  'call',
  'emitting',
  'program',
  'receipt-store',
  'adapters',
  'writing',
  'socket-io',
  'support',
];

const serverLayers = serverFolders.map((folder, index) => [
  `server/${folder}`,
  [...serverFolders.slice(index + 1).map((below) => `server/${below}/`), ...layers.server],
]);

const layerRules = [...Object.entries(layers), ...serverLayers].map(([folder, others]) => ({
  files: [`lib/${folder}/**`],
  rules: {
    'imports/layers': [
      'error',
      {
        allowed: [`${folder}/`, 'helpers/', ...others].map((path) => `lib/${path}`),
        isBrowserSafe: browserSafe.includes(folder),
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['**/dist/', 'coverage/', 'docs/api/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    plugins: { imports: { rules } },
    rules: {
      'imports/no-circle': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['**/*.ts', '**/*.tsx'],
    ignores: ['spec/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['spec/**', '**/*.js', '**/*.cjs'],
    languageOptions: { globals: globals.jest },
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/no-this-alias': 'off',
    },
  },
  layerRules,
);
