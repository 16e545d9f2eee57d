import type { CaseName } from '../cases/list';
import { type Contender, contenders } from '../contenders/list';
import { number } from './cells';
import { type CaseResult, figure, namesIn, ratio, type Results } from './results';

interface Panel {
  caseName: CaseName;
  title: string;
  heap?: boolean;
}

const PANELS: Panel[] = [
  { caseName: 'busy-300', title: 'Broadcasts from 20 senders to 300 plain clients' },
  { caseName: 'client-32', title: "Calls through each library's own client, 32 in flight" },
  {
    caseName: 'client-1',
    title: "Calls through each library's own client, one at a time from each of 16",
  },
  { caseName: 'plain-1', title: 'Calls from a plain Socket.IO client, one at a time' },
  { caseName: 'heap-100', title: 'Heap per socket, after a call', heap: true },
];

const [WIDTH, MARGIN, BAR_LEFT, BAR_WIDTH, ROW] = [780, 20, 250, 390, 22];

// The chart brings its own background: a page's theme need not be the one that the system prefers.
const STYLE = `
  svg { --paper: #fff; --ink: #1f2328; --soft: #59636e; --other: #afb8c1; --ours: #0969da }
  @media (prefers-color-scheme: dark) {
    svg { --paper: #0d1117; --ink: #f0f6fc; --soft: #9198a1; --other: #59636e; --ours: #4493f8 }
  }
  text { font: 13px system-ui, sans-serif; fill: var(--ink) }
  .title { font-size: 15px; font-weight: 600 }
  .soft { fill: var(--soft) }
  .paper { fill: var(--paper) }
  .other { fill: var(--other) }
  .ours { fill: var(--ours) }
  line { stroke: var(--ink) }`;

function bars(result: CaseResult, { heap }: Panel, top: number): string[] {
  const [key, baseline]: [string, Contender] = heap
    ? ['calledHeap', 'empty']
    : ['perCpuSecond', 'hand'];
  const rows = namesIn(result)
    .filter((name) => name !== 'control')
    .map((name) => ({ name, ...ratio(result, name, baseline, key)! }));
  // One heap that is many times the others' would flatten them, so its bar is broken off.
  const limit = Math.min(Math.max(...rows.map(({ high }) => high)), heap ? 5 : Infinity);
  const x = (value: number): number => Math.round((Math.min(value, limit) / limit) * BAR_WIDTH);

  return rows.map(({ name, median, low, high }, index) => {
    const y = index * ROW;
    const absolute = figure(result, name, key).median;
    const detail = heap ? `${number(absolute / 1000, 1)} kB` : `${number(absolute)}/s`;
    const kind = contenders[name].file.startsWith('driver') ? 'ours' : 'other';
    return [
      `<g transform="translate(${BAR_LEFT} ${top + y})">`,
      `<text x="-10" y="12" text-anchor="end">${contenders[name].label}</text>`,
      `<rect class="${kind}" width="${x(median)}" height="15" rx="2"/>`,
      median > limit
        ? `<path class="paper" d="M${BAR_WIDTH - 24} 16l6-17h6l-6 17z"/>`
        : `<line x1="${x(low)}" x2="${x(high)}" y1="7.5" y2="7.5"/>`,
      `<text x="${x(high) + 8}" y="12">${number(median, 2)}x <tspan class="soft">${detail}</tspan></text>`,
      '</g>',
    ].join('');
  });
}

export function chartOf({ cases }: Results): string {
  const parts: string[] = [];
  let y = MARGIN;
  for (const panel of PANELS) {
    const result = cases[panel.caseName];
    if (!result) continue;
    const measure = panel.heap
      ? 'Against an empty namespace. Shorter is better.'
      : 'Per second of server CPU, against hand-written Socket.IO. Longer is better.';
    const rows = bars(result, panel, y + 44);
    parts.push(
      `<text class="title" x="${MARGIN}" y="${y + 12}">${panel.title}</text>`,
      `<text class="soft" x="${MARGIN}" y="${y + 31}">${measure}</text>`,
      ...rows,
    );
    y += 44 + rows.length * ROW + MARGIN;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" viewBox="0 0 ${WIDTH} ${y}" role="img">`,
    '<title>Server CPU and heap of socket.io-driver, hand-written Socket.IO and other frameworks</title>',
    `<style>${STYLE}\n</style>`,
    `<rect class="paper" width="${WIDTH}" height="${y}" rx="8"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}
