import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

const root = resolve(import.meta.dirname, '../..');

/** A file's path from the repository's root, with forward slashes. */
export const nameOf = (file) => relative(root, file).replaceAll(sep, '/');

/** The file of this repository that a specifier names, if it names one. */
export function fileOf(specifier, importer) {
  const entry = /^socket\.io-driver(?:\/(\w+))?$/.exec(specifier);
  if (!entry && !specifier.startsWith('.')) return undefined;
  const base = entry ? resolve(root, 'lib', entry[1] ?? '') : resolve(dirname(importer), specifier);
  const stem = base.replace(/\.[cm]?[jt]sx?$/, '');
  const candidates = ['.ts', '.tsx', '.js', '.mjs', '/index.ts'].map((end) => resolve(stem + end));
  return candidates.find(existsSync);
}

/** Each specifier in a source text, with its place: type imports, re-exports and `require` too. */
export function specifiersIn(text) {
  const { importedFiles } = ts.preProcessFile(text, true, true);
  return importedFiles.map(({ fileName, pos }) => ({ specifier: fileName, index: pos }));
}

const imported = new Map();

export function filesImportedBy(file) {
  if (!imported.has(file)) {
    const specifiers = specifiersIn(readFileSync(file, 'utf8'));
    imported.set(
      file,
      specifiers.flatMap(({ specifier }) => fileOf(specifier, file) ?? []),
    );
  }
  return imported.get(file);
}
