/**
 * `Date.parse` guesses: it reads "Episode 5" as May 2001, 31 February as a day of March, and a
 * time with no zone as this machine's. So it is given only dates that have been taken apart here.
 */
import type { Article } from './hooks.ts';
import type { Element } from './xml.ts';

type Dating = Pick<Article, 'date' | 'dateWarning'>;

/** When it was published, or else changed. */
const ELEMENTS = ['pubdate', 'published', 'issued', 'date', 'updated', 'modified'];
const LANGUAGES = 'en ca cs da de el es fr id it nb nl pl pt ro ru sv tr uk'.split(' ');
const MONTHS = monthsByName();
const MAX_LENGTH = 100;

/** Hours east of UTC. Names with several meanings, such as IST, are left out, RFC 822's aside. */
// prettier-ignore
const ZONES = new Map(Object.entries({
  z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, mez: 1, cest: 2, mesz: 2, eet: 2, eest: 3,
  msk: 3, hkt: 8, sgt: 8, jst: 9, kst: 9, aest: 10, aedt: 11, nzst: 12, nzdt: 13, brt: -3,
  edt: -4, est: -5, cdt: -5, cst: -6, mdt: -6, mst: -7, pdt: -7, pst: -8, hst: -10,
}));

const WEEKDAY = String.raw`(?:[\p{L}-]+\.?(?:, ?| ))?`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?`;
const MONTH = String.raw`(?<month>\p{L}+)\.?`;
const YEAR = String.raw`(?<year>[12]\d{3}|\d\d)`;
const TIME = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:\.\d+)?))?(?: ?(?<half>[ap])m)?`;
const ZONE = String.raw`(?: ?(?:gmt|utc)?(?<sign>[+-])(?<hours>0?\d|1[0-4])(?::?(?<minutes>[0-5]\d))?(?: [a-z]+)?| ?(?<zone>[a-z]{1,5}))?`;
const CLOCK = `(?:(?:t|,? (?:at |- )?)${TIME})?${ZONE}`;
const FORMS = [
  String.raw`${WEEKDAY}(?<year>[12]\d{3})[-/](?<month>\d\d?)[-/]${DAY}${CLOCK}`,
  `${WEEKDAY}${DAY}[ -](?:de )?${MONTH},?[ -](?:de )?${YEAR}${CLOCK}`,
  `${WEEKDAY}${MONTH} ${DAY},? ${YEAR}${CLOCK}`,
  `${WEEKDAY}${MONTH} ${DAY} ${TIME}${ZONE} ${YEAR}`,
].map((form) => new RegExp(String.raw`^${form}(?: \(.*\))?$`, 'u'));

/** An item's first date that can be read, with the first doubt on the way to it. */
export function dateOf(item: Element): Dating {
  let dateWarning: string | undefined;
  for (const { textContent } of ELEMENTS.flatMap((name) => item.findElementsWithName(name))) {
    if (!textContent.trim()) continue;
    const dating = readDate(textContent);
    dateWarning ??= dating.dateWarning;
    if (dating.date !== undefined) return { date: dating.date, dateWarning };
  }
  return { dateWarning };
}

export function readDate(given: string): Dating {
  const text = given.replace(/\s+/g, ' ').trim();
  const lower = text.length > MAX_LENGTH ? '' : text.toLowerCase();
  const parts = FORMS.map((form) => form.exec(lower)?.groups).find(Boolean);
  const clock = parts ? asUtc(parts) : NaN;
  if (!parts || Number.isNaN(clock))
    return { dateWarning: `cannot read the date "${text.slice(0, MAX_LENGTH)}"` };
  const { sign, hours, minutes = 0, zone = '' } = parts;
  const offset = sign
    ? Number(`${sign}1`) * (Number(hours) + Number(minutes) / 60)
    : ZONES.get(zone);
  if (offset !== undefined) return { date: clock - Math.round(offset * 3_600_000) };
  return {
    date: clock,
    dateWarning: `the date "${text}" has no known time zone, so it is read as UTC`,
  };
}

/** `NaN` if the calendar or the clock has no such moment. */
function asUtc(parts: Record<string, string | undefined>): number {
  const number = (name: string): number => Number(parts[name] ?? 0);
  const month = MONTHS.get(plain(parts.month ?? '')) ?? number('month');
  let year = number('year');
  if (year < 100) year += year < 50 ? 2000 : 1900;
  let hour = number('hour');
  if (parts.half && hour <= 12) hour = (hour % 12) + (parts.half === 'p' ? 12 : 0);
  const day = Date.UTC(year, month - 1, number('day'));
  const seconds = (hour * 60 + number('minute')) * 60 + number('second');
  const exists =
    new Date(day).getUTCMonth() === month - 1 &&
    number('minute') < 60 &&
    number('second') < 61 &&
    seconds <= 86_400;
  return exists ? day + Math.round(seconds * 1000) : NaN;
}

/** From 1 to 12, or `NaN` for a name that means one month here and another there. */
function monthsByName(): Map<string, number> {
  const months = new Map<string, number>();
  for (const language of LANGUAGES) {
    for (const style of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(language, { day: 'numeric', month: style });
      for (let month = 1; month <= 12; month++) {
        const parts = format.formatToParts(new Date(2000, month - 1, 15));
        const words = parts.find(({ type }) => type === 'month')?.value ?? '';
        const name = /\p{L}+(?=\.?$)/u.exec(plain(words))?.[0];
        for (const key of name ? [name, name.slice(0, 3)] : [])
          months.set(key, (months.get(key) ?? month) === month ? month : NaN);
      }
    }
  }
  return months;
}

function plain(word: string): string {
  return word.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
}
