import { sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { defineFactory, fill } from '../../src/index.js';
import { failure, onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer, check } = kit;
  const authors = table('authors', { id: text().primaryKey() });
  const posts = table('posts', { id: text().primaryKey(), authorId: text().notNull() });
  const clips = table('clips', { id: text().primaryKey() });
  const ids = (rows) => rows.map((row) => row.id);

  describe('a link without a constraint', () => {
    test('is followed by fill where name and type match, and listed', async () => {
      const notes = table('notes', {
        parentPostId: text().notNull(),
        stripeClipId: text().notNull(),
        clipId: integer().notNull(),
      });
      const { db, rows } = await open({ authors, posts, clips, notes });
      const { guessed } = await fill(db, { authors, posts, clips, notes });
      expect(guessed).toEqual([
        'notes.stripeClipId looks like an id, and points at nothing.',
        'posts.authorId has no foreign key, and was pointed at "authors".',
        'notes.parentPostId has no foreign key, and was pointed at "posts".',
        'notes.clipId looks like an id, and points at nothing.',
      ]);
      expect(ids(await rows(authors))).toEqual(
        expect.arrayContaining((await rows(posts)).map(({ authorId }) => authorId)),
      );
    });

    test('is not guessed by a factory, against a factory, or to a table that is skipped', async () => {
      const { db, count, exec } = await open({ authors, posts });
      await defineFactory(posts).create(db);
      await exec('delete from posts');
      expect((await fill(db, { authors, posts }, { skip: [authors] })).guessed).toEqual([
        'posts.authorId looks like an id, and points at nothing.',
      ]);
      expect(await count(authors)).toBe(0);
      await exec('delete from posts');
      expect(
        (await fill(db, { authors, posts }, { factories: [defineFactory(posts, { authorId: 'x' })] })).guessed,
      ).toEqual([]);
    });

    test('follows its type column, as a CHECK lists it', async () => {
      const awards = table('awards', { subjectType: text().notNull(), subjectId: text().notNull() }, (t) => [
        check('known', sql`${t.subjectType} in ('Post', 'Clip')`),
        kit.unique().on(t.subjectType, t.subjectId),
      ]);
      const { db, rows } = await open({ awards, posts, clips });
      const { guessed } = await fill(db, { awards, posts, clips });
      expect(guessed).toContainEqual(expect.stringMatching(/awards.subjectId.*"posts" or "clips"/));
      const stored = { Post: ids(await rows(posts)), Clip: ids(await rows(clips)) };
      const all = await rows(awards);
      expect(all.filter(({ subjectType, subjectId }) => stored[subjectType].includes(subjectId))).toHaveLength(50);
      expect(new Set(all.map(({ subjectType }) => subjectType)).size).toBe(2);
    });
  });

  test('a reply is under the post of the comment that it answers', async () => {
    const topics = table('topics', { id: id() });
    const replies = table('replies', {
      id: id(),
      topicId: ref(kit, () => topics),
      parentId: optionalRef(kit, () => replies),
    });
    const { db, query } = await open({ topics, replies });
    await fill(db, { topics, replies }, { counts: { topics: 5 } });
    const pairs = await query(
      'select r."topicId" as a, p."topicId" as b from replies r join replies p on p.id = r."parentId"',
    );
    expect(pairs.length).toBeGreaterThan(10);
    expect(pairs.filter(({ a, b }) => a !== b)).toEqual([]);
  });

  describe('keepGoing', () => {
    const broken = table('broken', { id: id(), n: integer().notNull() }, (t) => [
      check('never', sql`${t.n} < 0 and ${t.n} > 0`),
    ]);
    const needy = table('needy', { id: id(), brokenId: ref(kit, () => broken) });
    const relaxed = table('relaxed', { id: id(), brokenId: optionalRef(kit, () => broken) });
    const missing = table('missing', { id: id() });

    test('skips what cannot be filled and what needs it, says why, and commits the rest', async () => {
      const { db, count } = await open({ broken, needy, relaxed });
      await failure(fill(db, { broken, needy, relaxed }), 'CHECK_UNSATISFIED');
      const { seeders } = await fill(db, { broken, needy, relaxed, missing }, { keepGoing: true });
      expect(seeders.map(({ name, status, error }) => [name, status, error])).toEqual([
        ['broken', 'skipped', 'CHECK_UNSATISFIED'],
        ['missing', 'skipped', 'NOT_MIGRATED'],
        ['needy', 'skipped', 'NO_PARENT'],
        ['relaxed', 'ran', undefined],
      ]);
      expect(seeders[2].reason).toMatch(/needs "broken"/);
      expect([await count(broken), await count(needy), await count(relaxed)]).toEqual([0, 0, 50]);
    });
  });
});
