import { buildSync } from 'esbuild';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

// This file runs in a checkout only. scripts/bundle-console.ts replaces its compiled form with one
// that holds the result, so the package needs neither esbuild nor a file to read.

export interface PageAssets {
  markup: string;
  script: string;
  style: string;
}

let assets: PageAssets | undefined;

/** The licences of the bundled packages ask to travel with their code. */
function licencesOf(inputs: string[]): string {
  const folders = inputs.flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const texts = [...new Set(folders)].map((folder) => {
    const text = readFileSync(join(__dirname, folder, 'LICENSE'), 'utf8');
    return `${folder.split('node_modules/').at(-1)}\n\n${text.replaceAll('\r', '')}`;
  });
  return `/*!\n${texts.join('\n')}*/\n`;
}

function bundle(file: string): { text: string; inputs: string[] } {
  const { outputFiles, metafile } = buildSync({
    absWorkingDir: __dirname,
    entryPoints: [`./page/${file}`],
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  return { text: outputFiles[0]!.text, inputs: Object.keys(metafile.inputs) };
}

/** The parts of the console's page, from `page/`. */
export function pageAssets(): PageAssets {
  if (assets) return assets;
  const { text, inputs } = bundle('main.ts');
  return (assets = {
    markup: readFileSync(join(__dirname, 'page/body.html'), 'utf8'),
    script: text + licencesOf(inputs),
    style: bundle('styles/index.css').text,
  });
}
