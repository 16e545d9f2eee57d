import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** What each folder of lib/ may import: only folders below it, as CONTRIBUTING.md maps them. */
const layers = {
  protocol: [],
  definition: ['protocol'],
  rpc: ['protocol'],
  client: ['protocol', 'definition'],
  server: ['protocol', 'definition'],
  decorators: ['protocol', 'definition', 'server'],
  testing: ['protocol', 'definition', 'server', 'client'],
};
const browserSafe = ['protocol', 'rpc', 'client'];

const layerRules = Object.entries(layers).map(([folder, allowed]) => ({
  files: [`lib/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          ...Object.keys(layers)
            .filter((other) => other !== folder && !allowed.includes(other))
            .map((other) => `../${other}`),
          ...(browserSafe.includes(folder) ? ['node:*'] : []),
        ],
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
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['**/*.ts'],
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
