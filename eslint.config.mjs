import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { rules } from './scripts/lint/rules.mjs';

const base = ['protocol/', 'definition/'];
const frontEnd = [...base, 'server/front-end.ts'];

/** What each folder of lib/ may import besides itself, as CONTRIBUTING.md maps them. */
const layers = {
  protocol: [],
  definition: ['protocol/'],
  rpc: ['protocol/'],
  client: base,
  react: ['client/index.ts', 'client/client-types.ts', 'definition/shape.ts'],
  pubsub: [],
  server: [...base, 'pubsub/'],
  realtime: ['index.ts'],
  redis: ['index.ts', 'pubsub/'],
  decorators: frontEnd,
  inspect: [...frontEnd, 'client/'],
  testing: [...frontEnd, 'client/'],
};
const browserSafe = ['protocol', 'rpc', 'client', 'react'];

const layerRules = Object.entries(layers).map(([folder, others]) => ({
  files: [`lib/${folder}/**`],
  rules: {
    'imports/layers': [
      'error',
      {
        allowed: [`${folder}/`, ...others].map((path) => `lib/${path}`),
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
