/** Puts each section between its `<!-- bench:name -->` and the next `<!-- /bench -->`. */
export function fillMarkers(page: string, sections: Record<string, string>): string {
  return Object.entries(sections).reduce((text, [name, section]) => {
    const opening = `<!-- bench:${name} -->`;
    const start = text.indexOf(opening) + opening.length;
    const end = text.indexOf('<!-- /bench -->', start);
    if (start < opening.length || end < 0 || text.slice(start, end).includes('<!-- bench:')) {
      throw new Error(`The page lacks ${opening}, or the <!-- /bench --> that closes it`);
    }
    return `${text.slice(0, start)}\n\n${section}\n\n${text.slice(end)}`;
  }, page);
}
