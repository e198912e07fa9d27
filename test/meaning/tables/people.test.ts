import { expect, test } from 'vitest';
import { accountTablesIn, holdsPeople } from '../../../src/meaning/tables/people.js';
import { namesOf, sketch, tableOf } from '../../support/sketches.js';

test.each([
  ['app_users', true],
  ['people', true],
  ['users: manager_id>users', true],
  ['users: >orgs', true],
  ['admin_users: created_by?>users', true],
  ['admin_users: !>users', true],
  ['team_users: >teams >users', false],
  ['profiles: !>users', true],
  ['user_profiles', true],
  ['profiles: >users', false],
  ['shipping_profiles', false],
  ['accounts: email', true],
  ['members: username', true],
  ['accounts: name', false],
  ['members: email !>users', false],
  ['contacts: email', false],
])('each row of "%s" is a person: %s', (text, expected) => {
  expect(holdsPeople(tableOf(text))).toBe(expected);
});

test.each([
  ['users; people; posts', 'users'],
  ['people; posts', 'people'],
  ['users; people: password', 'users people'],
  ['people: !>users', 'users people'],
  ['users: !>people', 'people users'],
  ['people: ?>users', 'users'],
  ['people: !>desks; users', 'users'],
  ['users; profiles: !>users; posts: >profiles; likes: >profiles', 'profiles users'],
])('those who sign in to "%s" are "%s", the most used first', (text, expected) => {
  expect(namesOf(accountTablesIn(sketch(text).tables))).toBe(expected);
});
