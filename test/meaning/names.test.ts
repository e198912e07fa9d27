import { expect, test } from 'vitest';
import { endsIn, having, isSameNoun, nounOf, roleOf, singular, snakeCase } from '../../src/meaning/names.js';
import { EMAIL, PASSWORD, POWERS, ROLE, USERNAME } from '../../src/meaning/words.js';
import { expectEach, keyOf, tableOf } from '../support/sketches.js';

test('a name is read as words, whatever its casing', () => {
  expectEach('HTMLBody2 htmlBody2 html-body-2 HTML_BODY_2', snakeCase, 'html_body_2');
  expect(['line12', '名前'].map(snakeCase)).toEqual(['line_12', '']);
});

test('a singular is right for irregular words and for those of software', () => {
  const plurals = 'movies quizzes people sales_people page_caches cookies calories skus sms user_data news_items';
  expect(plurals.split(' ').map(singular).join(' ')).toBe(
    'movie quiz person sales_person page_cache cookie calorie sku sms user_data news_item',
  );
});

test("a table's noun leaves out what only says that it is a table", () => {
  expectEach(
    'tblOrderItems tb_order_items order_items_table tbl_order_items_table',
    (name) => nounOf(tableOf(name)),
    'order_item',
  );
  expect(nounOf(tableOf('pool_table_legs'))).toBe('pool_table_leg');
});

test.each([
  ['OrderItem', 'order_items', true],
  ['checklist', 'check_lists', true],
  ['order', 'order_items', false],
  ['注文', '注文', true],
  ['注文', '顧客', false],
])('%s and %s are one noun: %s', (one, other, expected) => {
  expect(isSameNoun(one, other)).toBe(expected);
});

test('only whole words match', () => {
  expectEach('users app_users', (name) => endsIn(tableOf(name), ['user']), true);
  expectEach('abusers user_logs', (name) => endsIn(tableOf(name), ['user']), false);
  expectEach('ban ban_reason last_ban', (name) => having(['ban']).test(name), true);
  expectEach('bank urban', (name) => having(['ban']).test(name), false);
});

test("a key's role is its last column, without the id", () => {
  expectEach('owner owner_id owner_uuid owner_uid', (name) => roleOf(keyOf(`${name}>users`)), 'owner');
  expect(roleOf(keyOf('zone owner_id (zone,owner_id)>users(zone,id); users: zone'))).toBe('owner');
});

test.each([
  [EMAIL, 'email e_mail email_address primary_email user_email', 'billing_email email_verified'],
  [
    PASSWORD,
    'password pass passwd pw pwd password_hash passwordhash password_digest hashed_password encrypted_pass crypted_password',
    'password_hint old_password',
  ],
  [USERNAME, 'username user_name handle login', 'last_login login_count'],
  [ROLE, 'role member_role user_role', 'job_role role_id'],
])('%s matches %s', (pattern, names, others) => {
  expectEach(names, (name) => pattern.test(name), true);
  expectEach(others, (name) => pattern.test(name), false);
});

test('roles are ranked by their power', () => {
  const roles = ['Owner', 'CO_OWNER', 'SuperAdmin', 'super_user', 'Admin', 'administrator', 'Billing_Admin', 'member'];
  expect(roles.map((role) => POWERS.findIndex((power) => power.test(role)))).toEqual([0, 1, 2, 2, 3, 3, 4, -1]);
});
