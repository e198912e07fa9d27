import { describe, expect, test } from 'vitest';
import {
  farKeyOf,
  isNamedBy,
  isOwnership,
  isOwnKey,
  isPlain,
  namesActor,
  ownerKeysOf,
  typeColumnOf,
} from '../../src/meaning/keys.js';
import { columnOf, expectEach, keyName, keyNames, keyOf, sketch, tableOf } from '../support/sketches.js';

describe("a key's name", () => {
  test.each([
    [true, 'user_id owner_id author_id creator_id created_by profile_id account_id person_id id'],
    [true, 'app_user_id photo_owner_id user_uuid user_uid userId'],
    [false, 'assignee_id superuser_id user_group_id to_user_id target_user_id other_user_id assigned_user_id'],
    [false, 'invited_user_id shared_user_id recipient_user_id blocked_user_id'],
  ])('says whose row it is (%s): %s', (expected, names) => {
    expectEach(names, (name) => isOwnership(keyOf(`${name}>users`)), expected);
  });

  test.each([
    [true, 'invited_by added_by_id added_by_user_id by_user_id'],
    [false, 'user_id lobby_id by_line_id'],
  ])('only records who acted (%s): %s', (expected, names) => {
    expectEach(names, (name) => namesActor(keyOf(`${name}>users`)), expected);
  });

  test.each([
    [true, 'board_id>boards board_id>kanban_boards org_id>organizations'],
    [false, 'default_board_id>boards home_id>boards'],
  ])("is its table's (%s): %s", (expected, keys) => {
    expectEach(keys, (key) => isPlain(keyOf(key)), expected);
  });

  test('answers to a type that is named for its column or its table', () => {
    const key = keyOf('pager_id>devices');
    expect(['Pager', 'Device', 'Phone'].map((type) => isNamedBy(key, type))).toEqual([true, true, false]);
  });

  test("marks a tenant's owners, among its keys to people", () => {
    const { table, named } = sketch('orgs: owner_id>users admin_id>users contact_id>users account_id>accounts');
    expect(keyNames(ownerKeysOf(table, named('users')))).toBe('owner_id admin_id');
  });
});

test.each([
  ['links: >posts >tags', 'tag_id'],
  ['links: >posts added_by>users ?>tags', 'tag_id'],
  ['links: >posts added_by>users ?>blogs; posts: >blogs', 'blog_id'],
  ['links: >posts ?>notes >tags', 'tag_id'],
  ['links: >posts ?>notes >blogs; posts: >blogs', 'blog_id'],
  ['links: >posts >blogs >tags; posts: >blogs >users', 'tag_id'],
  ['links: >posts tag_id (post_id,tag_id)>tags(post_id,id); tags: post_id', 'post_id,tag_id'],
  ['links: >posts parent_id>links', undefined],
])('the far side from the first key of "%s" is %s', (text, expected) => {
  const table = tableOf(text);
  expect(keyName(farKeyOf(table, table.foreignKeys[0]))).toBe(expected);
});

test.each([
  ['subject_id subject_type', 'subject_type'],
  ['subject_id subject_kind:enum', 'subject_kind'],
  ['subject_id subject_type:int', undefined],
  ['subject_id subject_type=generated', undefined],
  ['subject_id target_type', undefined],
  ['subject subject_type', undefined],
  ['orders: order_id order_type', undefined],
])('the column that names the table for "%s" is %s', (text, expected) => {
  expect(typeColumnOf(columnOf(text))?.name).toBe(expected);
});

test.each([
  ['orders: order_id', true],
  ['orders: order_id?', false],
  ['orders: user_id', false],
])('"%s" is the row\'s own number: %s', (text, expected) => {
  expect(isOwnKey(columnOf(text))).toBe(expected);
});
