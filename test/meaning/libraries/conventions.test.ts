import * as pg from 'drizzle-orm/pg-core';
import { describe, expect, test } from 'vitest';
import { libraryValueOf } from '../../../src/meaning/libraries/conventions.js';
import { readSchema } from '../../../src/schema/registry.js';

const texts = (names) => Object.fromEntries(names.split(' ').map((name) => [name, pg.text()]));

function valuesIn(table) {
  const { columns } = readSchema({ table }).tables[0];
  return Object.fromEntries(columns.map((column) => [column.property, libraryValueOf(column)?.values]));
}

describe("a library's conventions", () => {
  test("give Better Auth's account a provider whose issuer agrees, and no password", () => {
    expect(valuesIn(pg.pgTable('account', texts('userId accountId providerId password issuer')))).toEqual({
      providerId: ['github'],
      issuer: ['local:oauth:github'],
      password: [null],
    });
  });

  test.each([
    ['optional', pg.text(), [null]],
    ['a required text', pg.text().notNull(), ['{}']],
    ['a required document', pg.jsonb().notNull(), [{}]],
  ])("fit an organization's metadata that is %s", (_, metadata, values) => {
    expect(valuesIn(pg.pgTable('organization', { ...texts('name slug logo'), metadata })).metadata).toEqual(values);
  });

  test.each([
    ['an array', pg.text().array(), ['openid', 'profile', 'email']],
    ['a document', pg.jsonb(), ['openid', 'profile', 'email']],
    ['a text', pg.text(), '["openid","profile","email"]'],
  ])("fit the OAuth provider's scopes to %s", (_, scopes, value) => {
    const consents = pg.pgTable('oauth_consent', { ...texts('clientId userId referenceId'), scopes });
    expect(valuesIn(consents).scopes).toEqual([value]);
  });

  test("write the OIDC provider's scopes with spaces", () => {
    const consents = pg.pgTable('oauth_consent', texts('clientId userId scopes consentGiven'));
    expect(valuesIn(consents).scopes).toEqual(['openid profile email']);
  });

  test("give Auth.js's account a type that its enum allows, or none", () => {
    const typeIn = (type) =>
      valuesIn(pg.pgTable('account', { ...texts('userId provider providerAccountId'), type })).type;
    expect([typeIn(pg.text()), typeIn(pg.text({ enum: ['social'] }))]).toEqual([['oauth'], undefined]);
  });

  test("leave an application's own auth.users alone", () => {
    const roleIn = (names) => valuesIn(pg.pgSchema('auth').table('users', texts(names))).role;
    expect([roleIn('role aud'), roleIn('role')]).toEqual([['authenticated'], undefined]);
  });
});
