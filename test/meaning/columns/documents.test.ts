import { expect, test } from 'vitest';
import { columnNameFor, soundsLikeList, tableNameFor } from '../../../src/meaning/columns/documents.js';
import { columnOf, expectEach } from '../../support/sketches.js';

test.each([
  [true, 'tags tags_json todo_list history assets hyperparameters'],
  [false, 'address status analysis checklist_state tags:json[] user_settings preferences prefs options details params'],
  [false, 'parameters args arguments headers properties props attributes attrs stats statistics metrics limits'],
  [false, 'credentials variables vars values overrides claims filters inputs outputs counts extras styles specs flags'],
])('a document sounds like a list (%s): %s', (expected, columns) => {
  expectEach(columns, (column) => soundsLikeList(columnOf(column)), expected);
});

test('an item of a list is named for the list', () => {
  expectEach('imageUrls imageUrlList image_url_array', (name) => columnNameFor(name, true).name, 'image_url');
  expect(columnNameFor('imageUrls', false).name).toBe('image_urls');
});

test.each([
  [true, 'lat latitude lng lon longitude rating ratio taxRate probability confidence score opacity temperature price'],
  [true, 'amount cost subtotal balance fee tax usd weight avg average'],
  [false, 'count priceCents flat'],
])('a number in a document has a fraction (%s): %s', (expected, names) => {
  expectEach(names, (name) => columnNameFor(name, false).isFractional, expected);
});

test("an object with a person's details is a person, unless it is said to be an organisation", () => {
  expectEach('email eMail firstName username userName', (name) => tableNameFor('billing', ['name', name]), 'people');
  expectEach('emailCount price', (name) => tableNameFor('billing', [name]), 'billing');
  expectEach('organizer companion workshopHost restoredBy', (owner) => tableNameFor(owner, ['email']), 'people');
  const owners = 'Organization company team vendor supplier store shop brand';
  expectEach(owners, (owner) => tableNameFor(owner, ['email']) === owner, true);
});
