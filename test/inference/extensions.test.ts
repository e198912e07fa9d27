// Against the real extensions, each in the PGlite that it is built for.
import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite-pgvector';
import { postgis } from '@electric-sql/pglite-postgis';
import * as pg from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { defineFactory, fill, introspect, reset } from 'furrow';
import { PGlite as PGliteForPostgis } from 'pglite-for-postgis';
import { expect, onTestFinished, test } from 'vitest';

async function start(Engine, extensions, ddl) {
  const client = await Engine.create({ extensions });
  onTestFinished(() => client.close());
  await client.exec(`create extension ${Object.keys(extensions)}; ${ddl}`);
  const distinct = async (list, table) =>
    (await client.query(`select distinct ${list} from ${table}`, [], { rowMode: 'array' })).rows;
  return { db: drizzle({ client }), distinct };
}

test('pgvector columns get values of their size, declared or not', async () => {
  const columns =
    'a vector(3) not null, b halfvec(4) not null, c sparsevec(9) not null, d bit(5) not null, e vector not null';
  const { db, distinct } = await start(
    PGlite,
    { vector },
    `create table chunks (${columns}); create table pulled (${columns}); create index on chunks using hnsw (a vector_cosine_ops)`,
  );
  const chunks = pg.pgTable('chunks', {
    a: pg.vector({ dimensions: 3 }).notNull(),
    b: pg.halfvec({ dimensions: 4 }).notNull(),
    c: pg.sparsevec({ dimensions: 9 }).notNull(),
    d: pg.bit({ dimensions: 5 }).notNull(),
    e: pg.vector({ dimensions: 2 }).notNull(),
  });
  const { pulled } = await introspect(db);
  await fill(db, { chunks, pulled }, { count: 5 });
  expect((await defineFactory(chunks).create(db)).a).toHaveLength(3);
  await defineFactory(pulled).create(db);
  for (const table of ['chunks', 'pulled'])
    expect(await distinct('vector_dims(a), vector_dims(b), length(d), vector_norm(a) > 0', table)).toEqual([
      [3, 4, 5, true],
    ]);
});

test("PostGIS columns get valid shapes of their type, and the extension's table is left alone", async () => {
  const shapes = [
    'Point',
    'PointZ',
    'PointZM',
    'LineString',
    'Polygon',
    'PolygonM',
    'MultiPoint',
    'MultiLineString',
    'MultiPolygon',
    'GeometryCollection',
    'GeometryCollectionZ',
  ];
  const types = [
    'geometry',
    'geography',
    'geography(Polygon)',
    'geometry(Point, 3857)',
    ...shapes.map((shape) => `geometry(${shape}, 4326)`),
  ];
  const { db, distinct } = await start(
    PGliteForPostgis,
    { postgis },
    `create table pulled (${types.map((type, i) => `g${i} ${type} not null`)});
     create table places (a geometry(Point) not null, b geometry(Point, 4326) not null, c geometry(Polygon, 4326) not null, d geography(Point) not null)`,
  );
  const places = pg.pgTable('places', {
    a: pg.geometry({ type: 'point' }).notNull(),
    b: pg.geometry({ type: 'point', mode: 'xy', srid: 4326 }).notNull(),
    c: pg.geometry({ type: 'polygon', srid: 4326 }).notNull(),
    d: pg
      .customType({ dataType: () => 'geography(Point)' })()
      .notNull(),
  });
  const tables = await introspect(db);
  expect(Object.keys(tables)).toEqual(['places', 'pulled']);
  await fill(db, { places, pulled: tables.pulled }, { count: 5 });
  await defineFactory(tables.pulled).create(db);
  expect(await distinct(types.map((_, i) => `st_isvalid(g${i}::geometry)`).join(' and '), 'pulled')).toEqual([[true]]);
  expect(await distinct('st_srid(b), geometrytype(c), abs(st_y(b)) <= 90', 'places')).toEqual([
    [4326, 'POLYGON', true],
  ]);
  await reset(db, tables, { confirm: 'postgres' });
  expect(await distinct('count(*) > 0', 'spatial_ref_sys')).toEqual([[true]]);
});
