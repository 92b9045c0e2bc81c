import { afterAll, beforeAll, expect, test } from '@jest/globals';
import type { Browser, Page } from 'playwright-core';
import { Workspace } from '../../sandbox/process/workspace.ts';
import { formatCount } from '../../src/html/simulation-numbers.ts';
import { launchBrowser, openPage } from './browser.ts';

const NAME = '<img src=x onerror=alert(1)>.csv';
const workspace = new Workspace();
const report = workspace.path('report.html');
let browser: Browser;
let policies: Record<string, { podHours: number }>;

beforeAll(async () => {
  const rows = Array.from({ length: 241 }, (_, minute) => `${1741824000 + 60 * minute},${minute < 60 ? 700 : 1400}\n`);
  const trace = ['--trace', workspace.write(NAME, rows.join('')), '--capacity', '10', '--noise', '0'];
  const args = ['dist/depas.js', 'simulate', ...trace, '--html', report, '-o', 'json'];
  ({ policies } = JSON.parse((await workspace.run(process.execPath, args, { cwd: process.cwd() })).stdout));
  browser = await launchBrowser();
});
afterAll(async () => {
  await browser?.close();
  await workspace.close();
});

/** The legend's values with the pointer at this share of a chart's width. */
async function legendAt(page: Page, id: string, share: number) {
  const plot = page.locator(`#${id} .u-over`);
  const { width } = (await plot.boundingBox())!;
  await plot.hover({ position: { x: width * share, y: 20 } });
  return (await page.locator(`#${id} .u-value`).allTextContents()).slice(1);
}

test("the report works offline, with the command's scores and the trace's name as text", async () => {
  const { page, problems } = await openPage(browser, report);
  expect(await page.locator('h1').textContent()).toContain(NAME);
  expect(await page.locator('h1 + #verdict').textContent()).toMatch(/^depas left .* unserved.*the HPA needs a desired/);
  expect(await page.locator('#scores tbody tr').first().locator('td').allTextContents()).toEqual([
    'Pod-hours',
    ...Object.values(policies).map(({ podHours }) => formatCount(podHours)),
  ]);
  expect(await legendAt(page, 'capacity', 0.1)).toEqual(['700', '1K']);
  expect(await legendAt(page, 'replicas', 0.1)).toEqual(['100', '100', '100']);
  expect(await legendAt(page, 'cost', 0.5)).toContainEqual(expect.stringMatching(/%$/));
  expect(problems).toEqual([]);
});

test("depas's band narrows as the fleet grows, and the HPA's does not", async () => {
  const { page, problems } = await openPage(browser, report);
  expect((await legendAt(page, 'load', 0.1))[0]).toBe('77%');
  expect(parseFloat((await legendAt(page, 'load', 0.9))[0])).toBeLessThan(76.5);
  await page.getByRole('radio', { name: 'HPA' }).check();
  expect((await legendAt(page, 'load', 0.9))[0]).toBe('77%');
  expect(problems).toEqual([]);
});

test('a zoom carries over to the other charts and to another policy', async () => {
  const { page } = await openPage(browser, report);
  const { x, y, width } = (await page.locator('#capacity .u-over').boundingBox())!;
  await page.mouse.move(x + 0.05 * width, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + 0.15 * width, y + 20, { steps: 4 });
  await page.mouse.up();
  await page.getByRole('radio', { name: 'HPA' }).check();
  expect(await legendAt(page, 'capacity', 0.9)).toEqual(['700', '1K']);
});

test("a phone shows every policy's scores, and a time that reads one way", async () => {
  const { page } = await openPage(browser, report, { viewport: { width: 390, height: 800 } });
  const { x, width } = (await page.locator('#scores').boundingBox())!;
  expect(x + width).toBeLessThan(390 - 16);
  await legendAt(page, 'capacity', 0.1);
  expect(await page.locator('#capacity .u-value').first().textContent()).toMatch(/^2025-03-13 00:2\d:\d\d$/);
});

test('with no trace, the result and the report say that it is generated', async () => {
  const sample = workspace.path('sample.html');
  const args = ['dist/depas.js', 'simulate', '--peak-replicas', '5', '--html', sample];
  const { stdout } = await workspace.run(process.execPath, args, { cwd: process.cwd() });
  expect(stdout).toMatch(/^Generated trace.*Pod-hours/s);
  const { page } = await openPage(browser, sample);
  expect(await page.locator('h1').textContent()).toBe('Simulation of a generated trace');
});
