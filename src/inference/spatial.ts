// PostGIS values, as well-known text.
import { rawSql } from '../schema/column-default.js';
import type { Draw } from './draw.js';

const TYPE = /^(?:\w+\.)?geo(?:metry|graphy)(?:\s*\(\s*(\w+?)(zm|z|m)?\s*(?:,\s*(\d+)\s*)?\))?$/i;

/** A small shape of the column's declared type, dimensions and reference system. Undefined for any other type. */
function spatialText({ column, random }: Draw): string | undefined {
  const match = TYPE.exec(column.type.sql);
  if (!match) return undefined;
  const [, declared = 'point', extra = '', srid] = match;
  const [x, y] = [random.int(-1700_000, 1700_000), random.int(-600_000, 700_000)];
  const size = random.int(10, 500);
  const at = (east: number, north: number): string =>
    [(x + east * size) / 1e4, (y + north * size) / 1e4, ...[...extra].map(() => 0)].join(' ');
  const [point, line] = [`(${at(0, 0)})`, `(${at(0, 0)},${at(1, 1)},${at(2, 0)})`];
  const area = `((${at(0, 0)},${at(1, 0)},${at(0, 1)},${at(0, 0)}))`;
  const tag = (name: string): string => `${name} ${extra}`.trim().toUpperCase();
  const bodies: Record<string, string> = {
    point,
    linestring: line,
    circularstring: line,
    polygon: area,
    curvepolygon: area,
    triangle: area,
    multipoint: `(${point})`,
    multilinestring: `(${line})`,
    multicurve: `(${line})`,
    compoundcurve: `(${line})`,
    multipolygon: `(${area})`,
    multisurface: `(${area})`,
    polyhedralsurface: `(${area})`,
    tin: `(${area})`,
    geometrycollection: `(${tag('point')}${point})`,
  };
  const shape = Object.hasOwn(bodies, declared.toLowerCase()) ? declared.toLowerCase() : 'point';
  return `${srid ? `SRID=${srid};` : ''}${tag(shape)}${bodies[shape]}`;
}

/** Drizzle's own geometry column would turn any value into a point, so it is given SQL. */
export function spatial(draw: Draw): unknown {
  const text = spatialText(draw);
  return text === undefined || draw.column.type.custom || draw.column.type.form === 'string'
    ? text
    : rawSql(`'${text}'`);
}
