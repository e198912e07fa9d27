import { describe, expect, test } from 'vitest';
import { canHaveLogin, findScheme, outsideIdOf, profileKeyOf } from '../../../src/meaning/accounts/schemes.js';
import { expectEach, keyName, sketch, tableOf } from '../../support/sketches.js';

function schemeOf(text) {
  const { registry, tables } = sketch(text);
  return findScheme(registry, tables);
}

describe('an account', () => {
  test.each([
    ['email! username!', 'email'],
    ['email! username', 'email'],
    ['email username', 'email'],
    ['email username!', 'username'],
    ['email username:int!', 'email'],
    ['email name!', 'email'],
    ['handle', 'handle'],
    ['name', 'name'],
  ])('with "%s" signs in by its %s', (columns, expected) => {
    const { isByUsername, username, email } = schemeOf(`users: ${columns} password`);
    expect((isByUsername ? username : email).name).toBe(expected);
  });

  test.each([
    ['users: email password_hash', 'users', 'users.password_hash'],
    ['users: email; passwords: !>users hash', 'users', 'passwords.hash'],
    ['users: email; logins: !>users hash password', 'users', 'logins.password'],
    ['users: email; vault_items: >users password', 'users', undefined],
    ['users: handle; logins: !>users email password', 'logins', 'logins.password'],
    ['users: email; passwords: !>users hash_algorithm hash', 'users', 'passwords.hash'],
    ['customers: email password', 'customers', 'customers.password'],
    [
      'customers: email password avatar_url github_url passport_number hourly_rate is_host',
      'customers',
      'customers.password',
    ],
    ['customers: email password_hash site_url', 'customers', 'customers.password_hash'],
  ])('of "%s" is a row of %s, with its password in %s', (text, table, column) => {
    const { users, password } = schemeOf(text);
    expect([users.id, password && `${password.table.id}.${password.name}`]).toEqual([table, column]);
  });

  test.each([
    'posts: title',
    'contacts: email',
    'mailboxes: email password smtp_host',
    'logins: email password site_url',
  ])('is no row of "%s"', (text) => {
    const { registry, tables } = sketch(text);
    expect(canHaveLogin(registry, tables)).toBe(false);
  });

  test.each([
    ['encrypted_password', 'bcrypt'],
    ['password_digest', 'bcrypt'],
    ['password last_login is_superuser', 'PBKDF2'],
    ['password last_login', undefined],
    ['password is_staff', undefined],
    ['password_hash last_login is_staff', undefined],
  ])('with "%s" is usually hashed with %s', (columns, algorithm) => {
    expect(schemeOf(`users: email ${columns}`).usualAlgorithm).toBe(algorithm);
  });

  test('signs in by a username that is unique in an expression, beside an email that only shares its letters', () => {
    const { registry, table } = sketch('users: email username email_alias password');
    const uniqueKeys = ['lower(username)', 'lower("email_alias")'].map((part) => ({ parts: [part] }));
    expect(findScheme(registry, [Object.create(table, { uniqueKeys: { value: uniqueKeys } })]).isByUsername).toBe(true);
  });

  test('has its id at another service in a column that is named for that', () => {
    const isOutsideId = (name) => outsideIdOf(tableOf(`users: ${name}`)) !== undefined;
    expectEach('clerk_id clerk_user_id auth0_sub firebase_uid workos_id external_id', isOutsideId, true);
    expectEach('stripe_id clerk_org_id author_id', isOutsideId, false);
  });

  test.each([
    ['profiles: !>users', 'users', 'user_id'],
    ['profiles: >users', 'users', undefined],
    ['profiles: id:uuid; auth.users: id:uuid', 'auth.users', 'id'],
    ['profiles: id:int; auth.users: id:uuid', 'auth.users', undefined],
    ['profiles: id:uuid; users: id:uuid', 'users', undefined],
  ])('in "%s" is tied to its profile from %s by %s', (text, users, column) => {
    const { table, named } = sketch(text);
    expect(keyName(profileKeyOf(table, named(users)))).toBe(column);
  });
});
