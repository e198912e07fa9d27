import { describe, expect, test } from 'vitest';
import { withGuessedLinks } from '../../src/meaning/guessed-links.js';
import { polymorphicsOf } from '../../src/meaning/polymorphic-links.js';
import { expectEach, sketch } from '../support/sketches.js';

function pairsIn(text, listed = []) {
  const { registry: live, table } = sketch(text);
  const registry = withGuessedLinks(
    live,
    () => false,
    () => false,
  );
  return polymorphicsOf(registry.table(table.drizzle), registry.tables, live.declared, () => listed);
}

const targetsIn = (text, listed) =>
  pairsIn(text, listed).map(({ keys }) => [...keys].map(([value, { target }]) => `${value}>${target.id}`).join(' '));

const BLOG = 'blog_posts: >blogs; images: >blog_posts';

describe('a type and an id', () => {
  test('make a key that nothing enforces to each listed table', () => {
    const [{ type, id, keys }] = pairsIn('notes: about_id about_type; posts', ['post']);
    expect([type.name, id.name]).toEqual(['about_type', 'about_id']);
    expect(keys.get('post')).toMatchObject({ columns: [{ name: 'about_id' }], enforced: false });
  });

  test.each([
    ['notes: about_id about_type; posts; users', ['Post>posts user>users']],
    ['notes: about_id about_type; posts: id:uuid; users', ['user>users']],
    ['notes: about_id about_type; posts: zone pk(id,zone); users', ['user>users']],
    ['notes: about_id about_type; posts: zone pk()', []],
    ['posts: about_id about_type; users', ['user>users']],
    ['notes: about_id=generated about_type; posts', []],
    ['notes: about_id>posts about_type', []],
    ['notes: about_id about_type:text>kinds(name); kinds: name!; posts', []],
    ['notes: about_id; posts', []],
  ])('lead to the listed tables whose key fits: "%s" has %j', (text, targets) => {
    expect(targetsIn(text, ['Post', 'user', 'video'])).toEqual(targets);
  });

  test('with no list, are followed only if their name is one that points at things', () => {
    const targetsFor = (name) => targetsIn(`notes: ${name}_id ${name}_type; ${BLOG}`);
    const pointing = 'subject target entity resource object item record parent reference model';
    expectEach(pointing, targetsFor, ['blog_post>blog_posts']);
    expectEach('device external stripe_object table variable', targetsFor, []);
  });

  test("spell the type as a class where they have Rails's names", () => {
    expect(targetsIn(`notes: notable_id notable_type; ${BLOG}`)).toEqual(['BlogPost>blog_posts']);
  });

  test('with no list, lead where relations() says', () => {
    expect(targetsIn(`notes: about_id~videos about_type ~blogs; ${BLOG}`)).toEqual(['video>videos']);
  });

  test('with no list, lead to the three tables that most others hang on, people aside', () => {
    const schema = `notes: item_id item_type; users: >sites; ads: >sites; books: >sites; cars: >sites; docs: >sites;
      one: >users >ads >books >cars >docs; two: >users >books >cars >docs; three: >users >docs`;
    expect(targetsIn(schema)).toEqual(['doc>docs book>books car>cars']);
  });
});
