// Reads from a column's goals where to look for its value. These are hints: every candidate is then evaluated.
import type { Column } from '../../schema/model.js';
import { DAY, SECOND } from '../../support/time.js';
import { type SqlValue, UNKNOWN } from '../sql-value.js';
import { evaluate, type Goal, type Reader } from './evaluation.js';
import { call, columnsOf, type Expression, isCall, isFloat, partsOf, textOf } from './expression.js';
import { parseJson } from './json-functions.js';
import { escapeRegex, regexOf } from './patterns.js';
import { formatTime, JULIAN_EPOCH, TIME_FORMATS } from './times.js';

export class Range {
  min = -Infinity;
  max = Infinity;

  narrow(operator: string, limit: number, step: number): void {
    if (Number.isNaN(limit)) return;
    if (operator.includes('>') || operator === '=')
      this.min = Math.max(this.min, operator === '>' ? limit + step : limit);
    if (operator.includes('<') || operator === '=')
      this.max = Math.min(this.max, operator === '<' ? limit - step : limit);
  }
}

export class Bounds {
  /** Values that a goal names outright. */
  options: SqlValue[] = [];
  readonly range = new Range();
  /** Of a text, an array or a JSON array. */
  readonly length = new Range();
  /** Texts that it is ordered against, with the operator. */
  readonly texts: [string, string][] = [];
  /** If a date function reads the column's text: the formats of `strftime` to write it in. */
  readonly timeFormats: string[] = [];
  /** What must stand at a position of the text, from 0. `Infinity` is its end. */
  readonly textParts: { readonly at: number; readonly options: readonly string[] }[] = [];
  readonly patterns: RegExp[] = [];
  /** Numbers that it should be a multiple of, with the remainder. */
  readonly multiples: [number, number][] = [];
  readonly dateParts = new Map<string, Range>();
  readonly truncations: string[] = [];
  /** Values that an array's elements should come from. */
  elements: SqlValue[] | undefined;
  jsonKind: string | undefined;
  readonly jsonMembers: Record<string, unknown> = {};
}

const FLIPPED: Record<string, string> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '=': '=' };
const NEGATED: Record<string, string> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' };
const TRANSPARENT = [
  'lower',
  'upper',
  'nocase',
  'trim',
  'ltrim',
  'rtrim',
  'coalesce',
  'text',
  'number',
  'as_number',
  'to_float',
  'significant',
  'round_even',
  'jsonb_text',
  'pad',
  'round',
  'trunc',
  'abs',
  'date',
  'datetime',
  'time',
];
const GIVES_JSON = ['->', '#>', 'json_extract_json'];
const MEMBER_ACCESS = [...GIVES_JSON, '->>', '#>>', 'json_extract'];
const LENGTHS = ['length', 'octet_length', 'cardinality', 'array_length', 'json_array_length', 'json_path_length'];
const READS_TIME = ['date', 'datetime', 'time', 'strftime', 'julianday', 'unixepoch'];
const INVERSES: Record<string, string> = { '+': '-', '-': '+', '*': '/', '/': '*', div: '*', divide_either: '*' };

/** The farthest position in a text that a value is made for. */
const MOST_SKIPPED = 1000;

/** The format in which a date function gives a time back, if that has enough to be read again. */
function timeFormatOf({ name, args }: Expression & { is: 'call' }): string {
  const format = name === 'strftime' ? textOf(args[0]) : TIME_FORMATS[name as keyof typeof TIME_FORMATS];
  return format?.startsWith(TIME_FORMATS.date) || format?.startsWith('%H:%M') ? format : TIME_FORMATS.datetime;
}

class BoundsReader {
  readonly bounds = new Bounds();

  constructor(
    private readonly column: Column,
    private readonly reader: Reader,
    private readonly step: number,
  ) {}

  add({ condition, truth }: Goal): void {
    const { bounds } = this;
    for (const part of partsOf(condition)) {
      if (isCall(part, 'date_trunc')) bounds.truncations.push(String(this.values(part.args[0]!)[0]));
      if (!this.mentions(part)) continue;
      if (isCall(part, 'json_valid', 'json_type', 'json_extract', 'json_extract_json')) bounds.jsonKind ??= 'object';
      if (isCall(part, 'json_array_length', 'json_path_length')) bounds.jsonKind = 'array';
      if (isCall(part, ...READS_TIME)) bounds.timeFormats.push(timeFormatOf(part));
    }
    if (condition.is !== 'call') return void (bounds.options = [Number(truth)]);
    const { name, args } = condition;
    const [left, right] = args as [Expression, Expression | undefined];
    if (name === 'is_null' && !truth && isCall(left, ...MEMBER_ACCESS)) this.member(left);
    if (!right) return;

    const operator = name === 'same' ? '=' : truth ? name : NEGATED[name];
    if (operator && operator in FLIPPED && (truth || name !== 'same')) {
      if (!this.mentions(right)) this.compare(left, operator, right);
      else if (!this.mentions(left)) this.compare(right, FLIPPED[operator]!, left);
      return;
    }
    const [other = null] = this.mentions(right) ? [] : this.values(right);
    if (!truth || other === null) return;
    if (name === 'in' && Array.isArray(other)) this.oneOf(left, other);
    if (name === 'matches') bounds.patterns.push(regexOf(String(other)));
    if (name === 'starts_with') bounds.patterns.push(regexOf(`s/^${escapeRegex(String(other))}[a-z]{6}`));
    if (name === 'is_json')
      bounds.jsonKind = other === 'scalar' ? 'number' : other === 'value' ? 'object' : String(other);
    if (name === '?') bounds.jsonMembers[String(other)] ??= 'value';
    if ((name === '<@' || name === '&&') && Array.isArray(other)) bounds.elements = other;
    if (name === '@>' || name === 'json_contains') bounds.options.push(other);
  }

  private mentions(expression: Expression): boolean {
    return columnsOf(expression).includes(this.column);
  }

  private values(expression: Expression): SqlValue[] {
    return evaluate(expression, this.reader).filter((value) => value !== null && value !== UNKNOWN);
  }

  private oneOf(subject: Expression, options: SqlValue[]): void {
    const { bounds } = this;
    const [first] = options;
    if (subject.is === 'column') bounds.options.push(...options);
    else if (
      isCall(subject, 'json_typeof', 'json_type') &&
      subject.args[0]!.is === 'column' &&
      subject.args.length === 1
    )
      bounds.jsonKind = String(first);
    else if (isCall(subject, 'json_typeof') && isCall(subject.args[0]!, ...GIVES_JSON))
      this.member(subject.args[0], structuredClone(JSON_SAMPLES[String(first)]));
    else if (isCall(subject, 'json_type')) this.member(subject, structuredClone(JSON_SAMPLES[String(first)]));
    else if (isCall(subject, ...GIVES_JSON)) this.member(subject, parseJson(first));
    else if (isCall(subject, ...MEMBER_ACCESS)) this.member(subject, first);
    else if (isCall(subject, 'element')) bounds.elements = options;
    else if (isCall(subject, ...TRANSPARENT)) this.oneOf(subject.args[0]!, options);
    else if (isCall(subject, 'substr', 'left', 'right')) this.textPart(subject, options);
    else if (isCall(subject, 'length')) bounds.length.narrow('=', Number(first), 1);
  }

  /** A part of the text must be one of these. */
  private textPart({ name, args }: Expression & { is: 'call' }, options: SqlValue[]): void {
    const from = name === 'substr' ? Number(this.values(args[1]!)[0]) : name === 'left' ? 1 : -1;
    const at = from >= 1 && from < MOST_SKIPPED && !this.mentions(args[1]!) ? from - 1 : Infinity;
    this.bounds.textParts.push({ at, options: options.map(String) });
    if (name === 'substr' && args.length === 2 && at < Infinity && options.length === 1)
      this.bounds.length.narrow('=', at + String(options[0]).length, 1);
  }

  /** Requires a JSON member, and the objects around it. Without `content`, any value of the member will do. */
  private member(access: Expression & { is: 'call' }, content?: unknown): Record<string, unknown> {
    const [holder, path] = access.args as [Expression, Expression];
    const members = isCall(holder, ...GIVES_JSON) ? this.member(holder) : this.bounds.jsonMembers;
    const [step] = this.values(path);
    if (typeof step === 'number') this.bounds.jsonKind ??= 'array';
    const key = String(step).replace(/^\$\./, '');
    members[key] =
      content ?? (Object.hasOwn(members, key) ? members[key] : GIVES_JSON.includes(access.name) ? {} : 'value');
    return Object(members[key]) as Record<string, unknown>;
  }

  /** `subject` holds the column, and `limit` does not. Moves what surrounds the column to the other side. */
  private compare(subject: Expression, operator: string, limit: Expression): void {
    const { bounds } = this;
    const narrow = (range: Range, step: number): void =>
      this.values(limit).forEach((value) => range.narrow(operator, Number(value), step));
    if (subject.is !== 'call') {
      const values = this.values(limit);
      if (operator === '=') bounds.options.push(...values);
      else for (const value of values) if (typeof value === 'string') bounds.texts.push([operator, value]);
      return narrow(bounds.range, this.step);
    }
    const { name } = subject;
    const [a, b] = subject.args as [Expression, Expression];
    if (LENGTHS.includes(name)) return narrow(bounds.length, 1);
    if (name === 'instr' && !this.mentions(b) && operator !== '<' && operator !== '<=') {
      const at = Number(this.values(limit)[0]) - Number(operator !== '>');
      if (at >= 0 && at < MOST_SKIPPED) bounds.textParts.push({ at, options: this.values(b).map(String) });
      return;
    }
    if (name === 'julianday' || name === 'unixepoch') {
      for (const value of this.values(limit)) {
        const time = name === 'julianday' ? Number(value) * DAY - JULIAN_EPOCH : Number(value) * SECOND;
        const text = formatTime(TIME_FORMATS.datetime, Math.round(time));
        if (text) this.compare(a, operator, { is: 'value', value: text });
      }
      return;
    }
    if (TRANSPARENT.includes(name)) return this.compare(a, operator, limit);
    if (name === 'date_trunc') return this.compare(b, operator, limit);
    if (name === 'date_part') {
      const part = String(this.values(a)[0]).toLowerCase();
      bounds.dateParts.set(part, bounds.dateParts.get(part) ?? new Range());
      return narrow(bounds.dateParts.get(part)!, 1);
    }
    if (name === '%' && operator === '=')
      return void bounds.multiples.push([Number(this.values(b)[0]), Number(this.values(limit)[0])]);
    if (name === 'add_months')
      return this.compare(a, operator, call(name, [limit, call('*', [b, { is: 'value', value: -1 }])]));
    if (name in INVERSES && this.mentions(a) !== this.mentions(b)) {
      const unit = isFloat(subject) ? subject.unit : undefined;
      if (this.mentions(a)) return this.compare(a, operator, call(INVERSES[name]!, [limit, b], unit));
      if (name === '+' || name === '*') return this.compare(b, operator, call(INVERSES[name]!, [limit, a], unit));
      return this.compare(b, FLIPPED[operator]!, call(name === 'divide_either' ? '/' : name, [a, limit], unit));
    }
    const [first] = this.values(limit);
    if (operator === '=') this.oneOf(subject, this.values(limit));
    else if (MEMBER_ACCESS.includes(name) && typeof first === 'number')
      this.member(subject, first + (operator === '>' ? 1 : operator === '<' ? -1 : 0));
  }
}

export const JSON_SAMPLES: Record<string, unknown> = {
  object: {},
  array: [],
  string: 'text',
  text: 'text',
  number: 1,
  integer: 1,
  real: 1.5,
  boolean: true,
};

/** `step` is the least difference between two of the column's values. */
export function boundsOf(column: Column, goals: readonly Goal[], reader: Reader, step: number): Bounds {
  const boundsReader = new BoundsReader(column, reader, step);
  for (const goal of goals) boundsReader.add(goal);
  return boundsReader.bounds;
}
