import { expect, test } from 'vitest';
import { readDate } from '../src/dates.ts';
import type { Article } from '../src/hooks.ts';
import { toFeed } from '../src/parse.ts';

const MEDIA = 'xmlns:media="http://search.yahoo.com/mrss/"';
const first = (xml: string): Article =>
  toFeed(xml, 'feed', 'https://example.com/feed').articles[0]!;
const rss = (item: string): Article =>
  first(`<rss ${MEDIA}><channel><item>${item}</item></channel></rss>`);
const atom = (entry: string): Article => first(`<feed ${MEDIA}><entry>${entry}</entry></feed>`);

test.each([
  ['&lt;b&gt;New&lt;/b&gt; beans', 'New beans'],
  ['<![CDATA[<EM>Peas</EM> &amp; caf&eacute;]]>', 'Peas & café'],
  ['It&amp;#8217;s &#x1F331; &eacute;', 'It’s 🌱 é'],
  ['<![CDATA[<a href="/x">Cut off]]>', 'Cut off'],
  ['H<sub>2</sub>O', 'H2O'],
  ['<![CDATA[One<br>two<br />\n three <img src="x.png">]]>', 'One two three'],
  ['<![CDATA[Safe<script>x()</script>]]>', 'Safe'],
  ['<![CDATA[<b>New:</b> the <div> element]]>', 'New: the <div> element'],
  ['<![CDATA[&lt;b&gt;x&lt;/b&gt;]]>', '<b>x</b>'],
  ['<![CDATA[]]>', 'Untitled'],
])('shows the RSS title %s as text', (title, text) => {
  expect(rss(`<title>${title}</title>`).title).toBe(text);
});

test.each([
  'a < b',
  'a<b and c>d',
  'Centre a <div>',
  'Why <br> and <script> hurt',
  'Vec<T> <3',
  'Stop using <a href="#"> as a button',
  'AT&T ?a&copy=1',
])('keeps the RSS title %s', (title) => {
  expect(rss(`<title><![CDATA[${title}]]></title>`).title).toBe(title);
});

test.each([
  ['<title>&lt;b&gt;x&lt;/b&gt; &amp;amp; &#233; &amp;#233;</title>', '<b>x</b> &amp; é &#233;'],
  ['<title type="text">&lt;div&gt;</title>', '<div>'],
  ['<title type="html">&lt;i&gt;The&lt;/i&gt; &amp;lt;div&amp;gt;</title>', 'The <div>'],
  ['<title type="xhtml"><div><b>a</b> &lt; b<br/>&lt;p&gt;</div></title>', 'a < b <p>'],
  ['<media:title>Photo</media:title><title>Story</title>', 'Story'],
])('reads the Atom title %s by its type', (title, text) => {
  expect(atom(title).title).toBe(text);
});

test("reads the feed's title likewise", () => {
  const xml = '<feed><title type="html">&lt;b&gt;Plot&lt;/b&gt; 9</title></feed>';
  expect(toFeed(xml, 'feed').title).toBe('Plot 9');
});

test.each([
  ['<content type="html"><![CDATA[<p>&lt;div&gt;</p>]]></content>', '<p>&lt;div&gt;</p>'],
  ['<content type="xhtml"><div>&lt;i&gt;<br/></div></content>', '<div>&lt;i&gt;<br></div>'],
  ['<summary><![CDATA[caf&eacute; &#60;]]></summary>', 'café &lt;'],
  ['<summary type="text">a&lt;b</summary>', 'a&lt;b'],
  ['<summary>&amp;lt;p&amp;gt;Twice&amp;lt;/p&amp;gt;</summary>', '<p>Twice</p>'],
  ['<media:content url="a.png"/><content>Story</content>', 'Story'],
  ['<media:content><media:title>Photo</media:title></media:content><summary>A</summary>', 'A'],
])('reads the body %s', (body, html) => {
  expect(atom(body).html).toBe(html);
});

test('gathers the enclosures of RSS and Media RSS, each once', () => {
  const { enclosures } = rss(`
    <enclosure url="/ep%201.mp3?a=1&#038;b=2" type="audio/mpeg" length="0"/>
    <media:content url="https://example.com/ep%201.mp3?a=1&amp;b=2" fileSize="5000"/>
    <media:group>
      <media:content url="v.mp4" medium="video"><media:title>Film</media:title></media:content>
    </media:group>
    <enclosure url="javascript:x()" length="big"/>`);
  const link = 'https://example.com/ep%201.mp3?a=1&b=2';
  expect(enclosures).toEqual([
    { name: 'ep 1.mp3', link, type: 'audio/mpeg', bytes: 5000 },
    { name: 'Attachment' },
    { name: 'Film', link: 'https://example.com/v.mp4', type: 'video' },
  ]);
});

test('gathers the enclosures of Atom', () => {
  const links =
    '<link href="/post"/><link rel="enclosure" href="a.pdf" title="&#x202E;Plan" length="9"/>';
  expect(atom(links).enclosures).toEqual([
    { name: 'Plan', link: 'https://example.com/a.pdf', bytes: 9 },
  ]);
});

test.each([
  '\n Tue, 15 Sep 2026 09:30:00 GMT\n ',
  '15 Sept 26 05:30 EDT',
  'Ter, 15 Set 2026 06:30:00 -0300',
  'mar, 15 sep 2026 11:30:00 +0200 (CEST)',
  'martes, 15 de septiembre de 2026 11:30 GMT+2',
  'Di., 15. September 2026 11:30 MESZ',
  'Вт, 15 сен 2026 12:30:00 +0300',
  'September 15th, 2026 at 7:30 PM AEST',
  'Tue Sep 15 09:30:00 +0000 2026',
  '2026-09-15T15:00:00+05:30',
  '2026-09-15 09:30:00.000Z',
  '2026-09-15T09:00-00:30',
])('reads the date %j', (text) => {
  expect(readDate(text)).toEqual({ date: Date.parse('2026-09-15T09:30Z') });
});

test.each([
  'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec',
  'Jan Fev Mar Abr Mai Jun Jul Ago Set Out Nov Dez',
  'Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez',
  'ene feb mar abr may jun jul ago sep oct nov dic',
  'gen feb mar apr mag giu lug ago set ott nov dic',
  'janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.',
])('knows the months %s', (line) => {
  const dates = line.split(' ').map((name) => readDate(`1 ${name} 2026 00:00 GMT`).date);
  expect(dates).toEqual(Array.from({ length: 12 }, (_, month) => Date.UTC(2026, month)));
});

test.each([
  'Episode 5',
  '03/04/2026',
  '31 Feb 2026 10:00 GMT',
  '1 jui 2026 10:00 GMT',
  '2026-13-01T10:00Z',
  '2026-01-01T25:00Z',
  '0001-01-01T00:00:00Z',
])('does not guess at %s', (text) => {
  expect(readDate(text)).toEqual({ dateWarning: `cannot read the date "${text}"` });
});

test.each(['2026-09-15', '2026-09-15T00:00', '15 Sep 2026 00:00 IST'])(
  'warns that %s is read as UTC',
  (text) => {
    const dateWarning = expect.stringContaining('read as UTC');
    expect(readDate(text)).toEqual({ date: Date.UTC(2026, 8, 15), dateWarning });
  },
);

test('warns when a later date stands in for an unreadable one', () => {
  expect(atom('<updated>2026-09-15T00:00Z</updated><published>soon</published>')).toMatchObject({
    date: Date.UTC(2026, 8, 15),
    dateWarning: 'cannot read the date "soon"',
  });
});
