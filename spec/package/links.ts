import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const proseOf = (file: string) => readFileSync(file, 'utf8').replace(/^```.*?^```$/gms, '');

/** The anchors that GitHub and npm give a page's headings. */
function anchorsOf(file: string) {
  return [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

/** Each relative link in a package's README and manual, and whether it leads anywhere there. */
export function linksIn(folder: string) {
  const manual = readdirSync(join(folder, 'docs')).filter((name) => name.endsWith('.md'));
  return ['README.md', ...manual.map((name) => `docs/${name}`)].flatMap((page) =>
    [...proseOf(join(folder, page)).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(
      ([link, path, anchor]) => {
        const target = join(folder, path ? join(dirname(page), path) : page);
        const works = existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
        return { page, link, works };
      },
    ),
  );
}
