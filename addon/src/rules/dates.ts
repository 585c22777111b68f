// Reads a header's date as timestamp.ParseHTTP does. Date.parse takes "1" for a year, and a date with no zone for local time.

const months = "january february march april may june july august september october november december".split(" ");
const weekdays = "monday tuesday wednesday thursday friday saturday sunday".split(" ");
const fillers = ["t", "z", "st", "nd", "rd", "th", "at"];
const zoneHours = new Map(
  Object.entries({
    ...{ ut: 0, utc: 0, gmt: 0, cet: 1, cest: 2, eet: 2, eest: 3, jst: 9 },
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
  }),
);

export interface HeaderDate {
  /** Since 1970. */
  seconds: number;
  /** Only some browsers accept its spelling. */
  isIrregular: boolean;
}

export function parseDate(text: string): HeaderDate | null {
  const scanner = new DateScanner(text);
  return scanner.scan() ? scanner.date() : null;
}

/** Returns the place from 1 of a name, which may be cut down to three letters, or 0. */
function placeIn(names: string[], word: string): number {
  return word.length < 3 ? 0 : names.findIndex((name) => name.startsWith(word)) + 1;
}

class DateScanner {
  /** The day and the year, as written. */
  private numbers: string[] = [];
  private month = 0;
  private clock: { hour: number; minute: number; second: number } | undefined;
  private offsetSeconds = 0;
  private isIrregular = false;

  constructor(private rest: string) {}

  /** Takes a match off the start of the text. */
  private take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.rest);
    this.rest = this.rest.slice(match?.[0].length ?? 0);
    return match;
  }

  scan(): boolean {
    let isValid = true;
    while (isValid && this.rest !== "") {
      // In "10:00 Jan-5", the hyphen starts no offset.
      const offsetStart = this.numbers.length > 0 || this.month === 0 ? /^[+-]\d/ : /^\+\d/;
      if (/^\d/.test(this.rest)) isValid = this.scanNumber();
      else if (/^[a-z]/i.test(this.rest)) isValid = this.scanWord();
      else if (this.clock && offsetStart.test(this.rest)) isValid = this.scanOffset();
      else isValid = this.take(/^[ \t/.,:_[\]()\u0080-\uffff-]/) !== null;
    }
    return isValid;
  }

  private scanNumber(): boolean {
    const isDateWhole = this.numbers.length === 2 && this.month !== 0;
    if (!this.clock && this.scanClock(isDateWhole)) return true;
    const digits = this.take(/^\d+/)?.[0] ?? "";
    this.numbers.push(digits);
    return digits.length <= 4;
  }

  private scanClock(isDateWhole: boolean): boolean {
    const marks = isDateWhole ? /^(\d\d?)([:.-])(\d+)(?:\2(\d+)(?:[.,]\d+)?)?/ : /^(\d\d?)(:)(\d+)(?::(\d+)(?:[.,]\d+)?)?/;
    const match = this.take(marks) ?? (isDateWhole ? this.take(/^(\d\d)()(\d\d)(\d\d)(?!\d)(?:[.,]\d+)?/) : null);
    if (!match) return false;
    const [, hour, mark, minute, second = "0"] = match;
    this.clock = { hour: Number(hour), minute: Number(minute), second: Number(second) };
    this.isIrregular ||= mark === "." || mark === "-";
    return true;
  }

  private scanOffset(): boolean {
    const [, sign, packed, hours, minutes = "0"] = this.take(/^([+-])(?:(\d{3,})|(\d+)(?::(\d+))?)/) ?? [];
    const whole = Number(packed?.slice(0, -2) ?? hours);
    const part = Number(packed?.slice(-2) ?? minutes);
    this.offsetSeconds = (sign === "-" ? -1 : 1) * (whole * 3600 + part * 60);
    return (packed?.length ?? 0) <= 4 && part < 60;
  }

  private scanWord(): boolean {
    const word = this.take(/^[a-z]+/i)?.[0].toLowerCase() ?? "";
    if (word.length === 1 || fillers.includes(word)) return fillers.includes(word);
    if (this.month === 0 && placeIn(months, word) !== 0) {
      this.month = placeIn(months, word);
    } else if (word === "am" || word === "pm") {
      if (!this.clock || this.clock.hour > 12) return false;
      this.clock.hour = (this.clock.hour % 12) + (word === "pm" ? 12 : 0);
    } else {
      const hours = zoneHours.get(word);
      this.offsetSeconds ||= (hours ?? 0) * 3600;
      // RFC 5322 names no zone east of Greenwich.
      this.isIrregular ||= hours === undefined ? placeIn(weekdays, word) === 0 : hours > 0;
    }
    return true;
  }

  date(): HeaderDate | null {
    const [dayText, yearText = ""] = this.numbers[0]?.length === 4 ? this.numbers.toReversed() : this.numbers;
    const { hour, minute, second } = this.clock ?? { hour: 0, minute: 0, second: 0 };
    const day = Number(dayText);
    const isShortYear = yearText.length === 2;
    const century = Number(yearText) < 70 ? 2000 : 1900;
    const year = Number(yearText) + (isShortYear ? century : 0);
    const isDate = this.numbers.length === 2 && this.month !== 0 && (isShortYear || yearText.length === 4);
    const isInRange = year >= 1 && day >= 1 && day <= 31 && hour <= 24 && minute <= 59 && second <= 60;
    if (!isDate || !isInRange || Math.abs(this.offsetSeconds) >= 24 * 3600) return null;
    const midnight = new Date(0).setUTCFullYear(year, this.month - 1, day) / 1000;
    return {
      seconds: midnight + hour * 3600 + minute * 60 + second - this.offsetSeconds,
      isIrregular: this.isIrregular || isShortYear,
    };
  }
}
