import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { markup, renderPage } from '../../src/html/page.ts';

const assets = { js: 'draw()', css: 'p{}' };
const awkward = `</script><!-- <b title="x">'R&D' $&`;

test('markup escapes values, and keeps nested markup and lists', () => {
  const items = ['a<b', 2].map((item) => markup`<li>${item}</li>`);
  expect(markup`<ul title="${`"&'`}">${items}</ul>`.source).toBe(
    '<ul title="&#34;&#38;&#39;"><li>a&#60;b</li><li>2</li></ul>',
  );
});

test("a user's text stays text in the title, the body and the data", () => {
  const page = renderPage({ title: awkward, body: markup`<p>${awkward}</p>`, data: { name: awkward } }, assets);
  expect(page).not.toMatch(/<b |<!--/);
  expect(page.match(/<\/script>/g)).toHaveLength(2);
  expect(JSON.parse(/id="page-data">(.*)<\/script>/.exec(page)![1]!)).toEqual({ name: awkward });
});

test('the security policy allows the one script and no network', () => {
  const hash = createHash('sha256').update(assets.js).digest('base64');
  const page = renderPage({ title: 'T', body: markup``, data: undefined }, assets);
  expect(page).toContain(`content="default-src 'none'; script-src 'sha256-${hash}';`);
});
