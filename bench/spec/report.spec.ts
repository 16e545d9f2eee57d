/* eslint-disable @typescript-eslint/explicit-function-return-type, @typescript-eslint/no-explicit-any -- as in the root spec/ */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fillMarkers } from '../report/markers';
import { pageSectionsOf, readmeSectionsOf } from '../report/page';
import { merge, ratio } from '../report/results';
import { estimate, quantile } from '../report/statistics';
import { targetsOf, verdictOf } from '../report/targets';

const upTo = (count) => Array.from({ length: count }, (_, index) => count - index);
const speeds = (...values) => values.map((perCpuSecond) => ({ perCpuSecond }));

test('the spread is the sign-test interval', () => {
  assert.deepEqual(estimate([4]), { median: 4, low: 4, high: 4 });
  assert.deepEqual(estimate(upTo(7)), { median: 4, low: 1, high: 7 });
  assert.deepEqual(estimate(upTo(8)), { median: 4.5, low: 2, high: 7 });
  assert.deepEqual(estimate(upTo(20)), { median: 10.5, low: 6, high: 15 });
  assert.equal(quantile(upTo(101), 0.99), 100);
});

test('a ratio pairs the samples of one round', () => {
  const result = { hand: speeds(10, 20, 40), driver: speeds(20, 10, 80) };
  assert.deepEqual(ratio(result, 'driver', 'hand'), { median: 2, low: 0.5, high: 2 });
});

test('a verdict follows the median, and says when the spread holds the target', () => {
  const verdict = (wanted, ...values) =>
    verdictOf({ wanted, bound: 1, aim: wanted === 'at most' ? 0.5 : 2 } as any, estimate(values));
  assert.equal(verdict('at least', 1), 'met');
  assert.equal(verdict('at least', 2), 'met, and the aim');
  assert.equal(verdict('at least', 0.999), 'missed');
  assert.equal(verdict('at least', 0.8, 0.9, 1.1), 'missed, within noise');
  assert.equal(verdict('at most', 0.8, 0.9, 1.1), 'met, within noise');
  assert.equal(verdict('at most', 1.001), 'missed');
  assert.equal(verdict('above', 1), 'missed');
});

test('the lead is over the fastest peer, and is not claimed unless all ran', () => {
  const lead = (result) =>
    targetsOf({ cases: { 'plain-1': result } } as any).find(({ title }) => /fastest/.test(title));
  const some = { driver: speeds(10), nest: speeds(5), 'socket-controllers': speeds(20) };
  const all = { ...some, 'namespace-controller': speeds(9), 'socketio-decorator': speeds(9) };
  assert.equal(lead(some), undefined);
  assert.equal(lead(all).measured.median, 0.5);
});

test('only the text between markers is replaced', () => {
  const page = 'a\n<!-- bench:x -->old<!-- /bench -->\nb';
  const filled = 'a\n<!-- bench:x -->\n\n$&\n\n<!-- /bench -->\nb';
  assert.equal(fillMarkers(page, { x: '$&' }), filled);
  assert.throws(() => fillMarkers(page, { y: '' }), /bench:y/);
  assert.throws(() => fillMarkers(`<!-- bench:y -->${page}`, { y: '' }), /bench:y/);
});

for (const [file, sectionsOf] of [
  ['docs/performance.md', pageSectionsOf],
  ['README.md', readmeSectionsOf],
] as const) {
  test(`${file} has a marker for every section, and the stored figures in it`, () => {
    const read = (path) => readFileSync(join(__dirname, '../..', path), 'utf8');
    const page = read(file);
    const marked = [...page.matchAll(/<!-- bench:(\S+) -->/g)].map(([, name]) => name);
    const sections = sectionsOf(JSON.parse(read('bench/results.json')));
    assert.deepEqual(marked.sort(), Object.keys(sections).sort());
    const unpadded = (text) => text.replace(/[\s-]+/g, '');
    assert.equal(unpadded(fillMarkers(page, sections)), unpadded(page));
  });
}

test('a case that is run again replaces its own figures, on the same machine only', () => {
  const [old, fresh] = [{ hand: speeds(1) }, { hand: speeds(2) }];
  const on = (hardware, date, cases): any => ({ setting: { hardware, date }, cases });
  const stored = on('a', 'then', { streams: old, latency: old, scale: old });
  assert.deepEqual(
    merge(stored, on('a', 'now', { streams: fresh }), ['streams', 'scale']),
    on('a', 'now', { latency: old, streams: fresh }),
  );
  const elsewhere = on('b', 'now', { streams: fresh });
  assert.throws(() => merge(stored, elsewhere, ['streams']), /Run all cases/);
  assert.deepEqual(merge(stored, elsewhere, ['streams', 'latency', 'scale']), elsewhere);
});
