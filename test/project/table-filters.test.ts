import { expect, test } from 'vitest';
import { connectorNamed } from '../../src/database/connectors.js';
import { tableFilter } from '../../src/project/table-filters.js';

const TABLES = ['app_users', 'app_logs', 'spatial_ref_sys', 'auth.users'];

function managed(filters, dialect, ids) {
  const manages = tableFilter(filters, connectorNamed(dialect));
  return ids.filter((id) => manages({ name: id.split('.').at(-1), schema: id.split('.').at(-2) }));
}

test.each([
  [{}, TABLES],
  [{ schemaFilter: [], tablesFilter: [] }, TABLES],
  [{ schemaFilter: 'auth' }, ['auth.users']],
  [{ schemaFilter: ['public'] }, ['app_users', 'app_logs', 'spatial_ref_sys']],
  [{ tablesFilter: 'app_*' }, ['app_users', 'app_logs']],
  [{ tablesFilter: ['users', '*_logs'] }, ['app_logs', 'auth.users']],
  [{ tablesFilter: ['!app_*', '!users'] }, ['spatial_ref_sys']],
  [{ tablesFilter: ['app_*', '!*_logs'] }, ['app_users']],
  [{ extensionsFilters: ['postgis'] }, ['app_users', 'app_logs', 'auth.users']],
])('on Postgres, %j leaves %j to the project', (filters, expected) => {
  expect(managed(filters, 'postgresql', TABLES)).toEqual(expected);
});

test('on SQLite, only tablesFilter counts', () => {
  const filters = { schemaFilter: 'auth', extensionsFilters: ['postgis'], tablesFilter: '!app_*' };
  expect(managed(filters, 'sqlite', ['app_users', 'spatial_ref_sys'])).toEqual(['spatial_ref_sys']);
});
