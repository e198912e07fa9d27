// The releases whose programs must go on working. Add a line with each new one.

/** What an example's page takes for granted, beyond the example application. */
export interface Setting {
  readonly sql?: string;
  readonly files?: Readonly<Record<string, string>>;
}

export interface Release {
  readonly version: string;
  readonly commit: string;
  /** Its files of type tests that are not `test/types/*.types.ts`. */
  readonly otherTypeTests?: readonly string[];
  /** By the name of the example's test. */
  readonly settings?: Readonly<Record<string, Setting>>;
}

const OWN_COUNTRIES: Setting = {
  sql: `drop table countries cascade;
    create table countries (code char(2) primary key, name text not null, population integer, joined_on date)`,
  files: { 'countries.csv': 'Code,Name,Population,Joined On\nDE,Germany,"83,200,000",18 Sep 1973\n' },
};

export const RELEASES: readonly Release[] = [
  {
    version: '0.1.0',
    commit: '9509a2da16fbc0a762c16602271fd37cb9447f9c',
    otherTypeTests: ['test/values/types.test.ts'],
    settings: { 'docs-fixtures-md-1': OWN_COUNTRIES },
  },
  {
    version: '0.2.0',
    commit: '0b2b31cafcb15a100cc4673c7423dfdac6bcb8f2',
    settings: {
      'docs-fixtures-md-1': OWN_COUNTRIES,
      'docs-live-database-md-1': { sql: 'create table order_items (id serial primary key, quantity integer not null)' },
      'docs-types-md-2': { files: { 'src/db/schema/index.ts': "export * from '../../../schema.js';" } },
    },
  },
];
