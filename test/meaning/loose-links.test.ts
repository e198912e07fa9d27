import { describe, expect, test } from 'vitest';
import { mayLinkTo } from '../../src/meaning/loose-links.js';
import { expectEach, sketch } from '../support/sketches.js';

/** The target's columns are its keys. */
function mayLink(column, target) {
  const [own, theirs] = sketch(`things: ${column}; ${target}`).tables;
  return mayLinkTo(own.columns[0], theirs, theirs.columns);
}

describe('a factory on a column without a constraint', () => {
  test('is a link, whatever its type, where the name says so', () => {
    const names = 'a_id a_uuid a_guid a_uid a_key a_ref made_by a_fk post main_blog post_slug a_slug';
    expectEach(names, (name) => mayLink(`${name}:bool`, 'blog_posts: id slug'), true);
    expectEach('cover paid keyboard', (name) => mayLink(`${name}:bool`, 'blog_posts: id slug'), false);
  });

  test("is a slip where the name is one of a row's own content", () => {
    const names = `name title subtitle headline heading caption tagline slug handle username nickname email phone password
      description summary excerpt bio body text html markdown notes url website amount price cost total subtotal balance
      cents quantity qty count views score rating age first_name`;
    expectEach(names, (name) => mayLink(name, 'files'), false);
  });

  test('may stand for a choice, which a person is not', () => {
    const names = 'status state type kind role color colour label category content locale country city address';
    expectEach(names, (name) => [mayLink(name, 'choices'), mayLink(name, 'users')], [true, false]);
    expect(mayLink('owner', 'users')).toBe(true);
  });

  test('is a link where nothing is known about its type', () => {
    const [own, files] = sketch('things: cover; files').tables;
    const column = { ...own.columns[0], type: { ...own.columns[0].type, kind: 'other' } };
    expect(mayLinkTo(column, files, files.columns)).toBe(true);
  });

  test.each([
    [true, 'int/int uuid/uuid text/int customInt/uuid decimal/int int/float float/decimal uuid/text enum/text'],
    [false, 'int[]/int int/uuid int/text uuid/int enum/int bool/int bool/text'],
  ])('is a link (%s) where its type and that of the id are %s', (expected, pairs) => {
    const answerFor = (pair) => mayLink(`cover:${pair.split('/')[0]}`, `files: id:${pair.split('/')[1]}`);
    expectEach(pairs, answerFor, expected);
  });
});
