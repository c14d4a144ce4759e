// Times as words, and as places on the chart. With dates, a time is the minutes since 1970 on the plant's clock.

const DAY = 1440;
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const BAND = 10;

/** @param {number} time */
function asDate(time) {
  return new Date(Math.round(time) * 60_000);
}

/** @param {number} time */
function dayText(time) {
  const date = asDate(time);
  return `${DAYS[date.getUTCDay()]} ${String(date.getUTCDate()).padStart(2, "0")} ${MONTHS[date.getUTCMonth()]}`;
}

/** @param {number} time */
function hourText(time) {
  return asDate(time).toISOString().slice(11, 16);
}

/**
 * @param {Week} week
 * @param {number} time
 */
export function timeText(week, time) {
  if (week.has_dates) return `${dayText(time)} ${hourText(time)}`;
  return time.toLocaleString("en", { maximumFractionDigits: 2 });
}

/**
 * As a form holds it, such as "2027-01-04 06:00".
 * @param {Week} week
 * @param {number} time
 */
export function typedTime(week, time) {
  return week.has_dates ? asDate(time).toISOString().slice(0, 16).replace("T", " ") : String(time);
}

/** Times run evenly from left to right, except that each time in which all is closed may shrink to a band. */
export class Axis {
  /**
   * @param {Week} week
   * @param {number} width That of the whole week, in pixels.
   * @param {boolean} showsClosed
   */
  constructor(week, width, showsClosed) {
    const closed = showsClosed ? [] : week.closed;
    const open = week.end - week.begin - closed.reduce((sum, [begin, end]) => sum + end - begin, 0);
    const band = Math.min(BAND, width / 5 / (closed.length || 1));
    this.week = week;
    this.width = width;
    this.scale = (width - band * closed.length) / open;
    this.times = [week.begin];
    this.places = [0];
    for (const [begin, end] of [...closed, [week.end, week.end + band / this.scale]]) {
      const last = this.times.length - 1;
      const place = this.places[last] + (begin - this.times[last]) * this.scale;
      this.times.push(begin, end);
      this.places.push(place, place + band);
    }
  }

  /** @param {number} time */
  x(time) {
    return Math.min(interpolated(time, this.times, this.places), this.width);
  }

  /** @param {number} x */
  time(x) {
    return interpolated(x, this.places, this.times);
  }

  /** @param {number} x It is taken to a quarter of an hour, or to a round number. */
  roundTime(x) {
    const unit = this.week.has_dates ? 15 : 10 ** Math.ceil(Math.log10(2 / this.scale));
    return Number((Math.round(this.time(x) / unit) * unit).toPrecision(12));
  }

  /**
   * Days and hours, or round numbers, as many as have room.
   * @param {number} left
   * @param {number} right
   */
  ticks(left, right) {
    const first = this.time(left);
    const last = this.time(right);
    if (!this.week.has_dates) {
      const power = 10 ** Math.floor(Math.log10(80 / this.scale));
      const step =
        [1, 2, 5, 10].map((times) => times * power).find((each) => each * this.scale >= 80) ?? power;
      return multiples(step, first, last).map((time) => this.#tick("day", time, timeText(this.week, time)));
    }
    const daysApart = Math.ceil(10 / (DAY * this.scale));
    const days = multiples(DAY * daysApart, first - DAY, last)
      .filter((time) => this.x(time + DAY) - this.x(time) > Math.min(1.1 * BAND, DAY * this.scale * 0.05))
      .map((time) => this.#tick("day", this.#nextOpen(Math.max(time, this.week.begin)), dayText(time)));
    const step = [15, 30, 60, 120, 240, 360].find((each) => each * this.scale >= 52);
    const hours = (step ? multiples(step, first, last) : [])
      .filter((time) => time >= this.week.begin && this.#nextOpen(time) === time)
      .map((time) => this.#tick("hour", time, hourText(time)));
    return [...apart(days, 78), ...apart(hours, 40)];
  }

  /**
   * @param {string} kind
   * @param {number} time
   * @param {string} text
   */
  #tick(kind, time, text) {
    return { kind, x: this.x(time), text };
  }

  /** @param {number} time */
  #nextOpen(time) {
    const at = countUpTo(time, this.times);
    return at % 2 ? time : (this.times[at] ?? time);
  }
}

/**
 * @param {number} step
 * @param {number} first
 * @param {number} last
 */
function multiples(step, first, last) {
  const lowest = Math.ceil(first / step);
  return Array.from({ length: Math.floor(last / step) - lowest + 1 }, (_, at) => (lowest + at) * step);
}

/**
 * @template {{x: number}} Tick
 * @param {Tick[]} ticks
 * @param {number} room
 */
function apart(ticks, room) {
  /** @type {Tick[]} */
  const kept = [];
  for (const tick of ticks) {
    if (!kept.length || tick.x >= kept[kept.length - 1].x + room) kept.push(tick);
  }
  return kept;
}

/**
 * @param {number} value
 * @param {number[]} rising
 */
function countUpTo(value, rising) {
  let low = 0;
  let high = rising.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * @param {number} value
 * @param {number[]} from
 * @param {number[]} to
 */
function interpolated(value, from, to) {
  const at = countUpTo(value, from);
  if (at === 0) return to[0];
  if (at === from.length) return to[at - 1];
  return to[at - 1] + ((value - from[at - 1]) / (from[at] - from[at - 1])) * (to[at] - to[at - 1]);
}
