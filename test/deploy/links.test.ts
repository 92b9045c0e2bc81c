import { expect, test } from '@jest/globals';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(folder, { recursive: folder !== '.', encoding: 'utf8' })
    .filter((file) => pattern.test(file))
    .map((file) => join(folder, file));

const proseOf = (page: string) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function broken(files: string[], linksOf: (file: string) => string[]) {
  const links = files.flatMap((file) => linksOf(file).map((link) => ({ file, link })));
  expect(links).not.toEqual([]);
  return links.filter(({ link }) => {
    const [path, anchor] = link.split('#');
    return !existsSync(path) || (anchor !== undefined && !anchorsOf(path).includes(anchor));
  });
}

const manual = filesIn('docs', /\.md$/);

test("the pages' links lead to a file, and to a heading in it", () => {
  const linksOf = (page: string) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) =>
      link.startsWith('#') ? page + link : join(dirname(page), link),
    );
  expect(broken([...filesIn('.', /\.md$/), ...manual], linksOf)).toEqual([]);
});

test('the pages that messages, comments and manifests name exist', () => {
  const folders = ['src', 'deploy', 'sandbox', 'bench', 'scripts'];
  const files = folders.flatMap((folder) => filesIn(folder, /\.(ts|js|yaml|json|tpl|txt)$/));
  expect(broken(files, (file) => readFileSync(file, 'utf8').match(/docs\/[-\w]+\.md(#[-\w]+)?/g) ?? [])).toEqual([]);
});

test('the README links every page of the manual', () => {
  const readme = readFileSync('README.md', 'utf8');
  expect(manual.filter((page) => !readme.includes(`](${page}`))).toEqual([]);
});
