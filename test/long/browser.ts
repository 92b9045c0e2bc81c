import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type BrowserContextOptions } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Starts the headless Chromium that $CHROMIUM names, or else the one on PATH. Close it when done. */
export function launchBrowser(): Promise<Browser> {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (executablePath === undefined) {
    throw new Error('This test needs Chromium. Install it (apt-get install chromium), or set CHROMIUM to its path.');
  }
  return chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
}

/**
 * Opens a file with the network switched off. `problems` gathers script errors, console errors (which include
 * breaches of the page's security policy) and requests for anything but the file: expect it to stay empty.
 */
export async function openPage(browser: Browser, path: string, options: BrowserContextOptions = {}) {
  const url = pathToFileURL(path).href;
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 900 }, ...options });
  const problems: string[] = [];
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => request.url() !== url && problems.push(`requested ${request.url()}`));
  await page.goto(url);
  return { page, problems };
}
