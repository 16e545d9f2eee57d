import { fileOf, filesImportedBy, nameOf, specifiersIn } from './imports.mjs';

/** A rule that judges each import of a file. `judge` returns what is wrong with one, if anything. */
function importRule(judge) {
  return {
    meta: { type: 'problem', schema: false },
    create: ({ filename, sourceCode, options, report }) => ({
      Program() {
        for (const { specifier, index } of specifiersIn(sourceCode.text)) {
          const target = fileOf(specifier, filename);
          const message = judge({ filename, specifier, target }, options[0]);
          if (message) report({ loc: sourceCode.getLocFromIndex(index), message });
        }
      },
    }),
  };
}

/** The shortest chain of imports from one file to another. */
function chainBetween(start, end) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === end) return chain;
    for (const next of filesImportedBy(file)) {
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

export const rules = {
  'no-circle': importRule(({ filename, target }) => {
    const chain = target && chainBetween(target, filename);
    return chain && `Import circle: ${[filename, ...chain].map(nameOf).join(' -> ')}`;
  }),

  /** Takes `{ allowed, isBrowserSafe }`, where `allowed` lists the starts of paths. */
  layers: importRule(({ specifier, target }, { allowed, isBrowserSafe }) => {
    if (isBrowserSafe && specifier.startsWith('node:')) return 'This code runs in browsers.';
    if (!target || allowed.some((start) => nameOf(target).startsWith(start))) return undefined;
    return `${nameOf(target)} is out of reach. This folder may import ${allowed.join(', ')}.`;
  }),
};
