import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import type { Browser, Page } from 'playwright-core';
import { parseSpec } from '../../src/api/parse-spec.ts';
import { minReplicas } from '../../src/index.ts';
import { launchBrowser, openPage } from './browser.ts';

const folder = mkdtempSync(join(tmpdir(), 'depas-explore-'));
const file = join(folder, 'tuner.html');
const explore = (path: string) =>
  spawnSync(process.execPath, ['dist/depas.js', 'tune', 'explore', '--html', path], { encoding: 'utf8' });

let browser: Browser;
let page: Page;
let problems: string[];

beforeAll(async () => {
  expect(explore(file)).toMatchObject({ status: 0, stdout: '' });
  browser = await launchBrowser();
});
beforeEach(async () => {
  ({ page, problems } = await openPage(browser, file));
});
afterEach(async () => {
  await page.close();
  expect(problems).toEqual([]);
});
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Points at a chart, a share of the way across, and reads its legend. */
async function read(chart: string, share: number) {
  await page.locator(`#${chart}:not([aria-busy=true])`).waitFor();
  const plot = page.locator(`#${chart} .u-over`);
  const { width } = (await plot.boundingBox())!;
  await plot.hover({ position: { x: 1 + share * (width - 2), y: 50 } });
  await page.evaluate(() => new Promise(requestAnimationFrame));
  return page.locator(`#${chart} .u-value`).allTextContents();
}

test("the two figures show the paper's values, Chernoff beside binomial", async () => {
  expect(await read('min-n', 0)).toEqual(['0.05', '342', '224']);
  expect(await read('min-n', 1)).toEqual(['0.15', '41', '30']);
  expect(await read('min-delta', 1)).toEqual(['1000', '0.02915', '0.024']);
});

test('on scale-in, independent coins fall under P0 and Auto does not', async () => {
  const [at, target, auto, independent] = (await read('correctness', 79 / 399)).map(parseFloat);
  expect([at, target, auto]).toEqual([40, 99, 100]);
  expect(independent).toBeCloseTo(76.77, 2);
});

test('the figures, the summary and a valid manifest follow the controls', async () => {
  await page.locator('#desiredLoad').fill('0.4');
  await page.locator('#probability-slider').press('ArrowLeft');
  await page.locator('#replicas').fill('5');
  await page.locator('#draws').selectOption('Coordinated');

  const question = { delta: 0.025, desiredLoad: 0.4, probability: 0.98 };
  const expected = [0.025, minReplicas(question), minReplicas({ ...question, method: 'binomial' })];
  expect((await read('min-n', 0)).map(Number)).toEqual(expected);
  expect(await page.locator('#summary').textContent()).toContain('the smallest fleet that has one is 10');
  const manifest = load((await page.locator('#manifest').textContent())!) as { spec: unknown };
  expect(manifest).toMatchObject({ apiVersion: 'depas.io/v1alpha1', kind: 'DepasScaler' });
  expect(parseSpec(manifest.spec, 'refuse')).toMatchObject({
    spec: { desiredLoad: 0.4, correctnessProbability: 0.98, draws: 'Coordinated' },
  });
});

test.each([
  ['probability', '1', 'P0, must be above 0 and under 1'],
  ['replicas', '1000000000', 'n, must be a whole number from 1 to 20000'],
  ['desiredLoad', '', 'L0, needs a number'],
])('%s of "%s" is named as wrong until it is put right', async (field, text, words) => {
  const box = page.locator(`#${field}`);
  const before = await box.inputValue();
  await box.fill(text);
  expect(await page.getByRole('alert').textContent()).toContain(words);
  await box.fill(before);
  expect(await page.getByRole('alert').count()).toBe(0);
});

test('the page fits a phone, and follows a dark colour scheme', async () => {
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).not.toBe(light);
  await page.setViewportSize({ width: 375, height: 800 });
  await page.waitForFunction(() => [...document.querySelectorAll('canvas')].every((chart) => chart.clientWidth < 375));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
});

test('a path that cannot be written gets one line and exit status 2', () => {
  const { status, stderr } = explore(join(folder, 'missing', 'tuner.html'));
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: .*tuner\.html cannot be written: .*\n$/);
});
