import { defineFactory, defineSeeder, fill, reset } from 'furrow';
import { expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';
import { to, withTables } from '../../support/plain-tables.js';

const login = { email: 'me@example.com', hash: () => 'hashed' };
const MINE = "(select team_id from members join users on users.id = user_id where email = 'me@example.com')";

onEachDatabase((each) => {
  const time = each.dialect === 'sqlite' ? 'text' : 'timestamptz';
  const tracker = {
    teams: ['name text not null'],
    users: [
      'email text not null unique',
      'password_hash text not null',
      'avatar_url text',
      'current_team_id integer references teams',
    ],
    members: [
      to('team', 'teams'),
      to('user', 'users'),
      "role text not null default 'member'",
      'unique (team_id, user_id)',
    ],
    projects: [to('team', 'teams'), 'name text not null', 'logo_url text not null', 'task_count integer not null'],
    tasks: [
      to('project', 'projects'),
      to('assignee', 'users'),
      'title text not null',
      `due_at ${time} not null`,
      `deleted_at ${time}`,
    ],
    sessions: [to('user', 'users'), 'token text not null', `expires_at ${time} not null`],
    email_queue: ['payload text not null'],
    feature_flags: ['kind text not null'],
    webhooks: [to('team', 'teams'), 'url text not null', 'enabled boolean not null default true'],
  };
  const open = (...rows) => withTables(each, tracker, ...rows);
  const demo = async (options = {}) => {
    const database = await open();
    return { ...database, report: await fill(database.db, database.schema, { demo: true, login, ...options }) };
  };

  test('the login has a tenant with colleagues, few parents and many children', async () => {
    const { tally, query } = await demo();
    expect([await tally('teams'), await tally(`members where team_id = ${MINE}`)]).toEqual([3, 6]);
    const projects = await query(`select name, task_count from projects where team_id = ${MINE}`);
    expect(new Set(projects.map(({ name }) => name)).size).toBe(4);
    expect(projects.filter((project) => project.task_count < 2)).toEqual([]);
    expect(await tally('tasks where deleted_at is not null')).toBe(0);
    const isMember = (team, user) => `exists (select 1 from members where team_id = ${team} and user_id = ${user})`;
    expect(
      await tally(`tasks join projects p on p.id = project_id where not ${isMember('p.team_id', 'assignee_id')}`),
    ).toBe(0);
    expect(
      await tally(`users where current_team_id is not null and not ${isMember('current_team_id', 'users.id')}`),
    ).toBe(0);
  });

  test('some work was created in the last week', async () => {
    const tasks = [...tracker.tasks, `created_at ${time} not null`];
    const { db, schema, tally } = await withTables(each, { ...tracker, tasks });
    await fill(db, schema, { demo: true, login, now: '2026-06-01' });
    const mine = `tasks join projects p on p.id = project_id where team_id = ${MINE}`;
    expect(await tally(`${mine} and created_at > '2026-05-25'`)).toBeGreaterThan(0);
  });

  test('some work is overdue, and some is to come', async () => {
    const { tally } = await demo({ now: '2026-06-01' });
    expect(await tally("tasks where due_at < '2026-06-01'")).toBeGreaterThan(0);
    expect(await tally("tasks where due_at > '2026-06-02'")).toBeGreaterThan(0);
  });

  test('no machinery runs, no picture is fetched, and the report says why a table is empty', async () => {
    const { tally, report } = await demo();
    expect(
      report.seeders
        .filter(({ status }) => status === 'skipped')
        .map(({ name, reason }) => `${name}: ${reason}`)
        .sort(),
    ).toEqual([
      expect.stringMatching(/^email_queue: it is a queue/),
      expect.stringMatching(/^feature_flags: .* has to guess: kind$/),
      'sessions: its rows let somebody in',
    ]);
    expect([await tally('webhooks'), await tally('webhooks where enabled')]).toEqual([8, 0]);
    expect(await tally('users where avatar_url is not null')).toBe(0);
    expect(await tally("projects where logo_url not like 'data:image/%'")).toBe(0);
  });

  test('a sender is switched off by its flag or its status, or else stays empty, and a job is finished', async () => {
    const { db, schema, tally, valuesOf } = await withTables(each, {
      webhooks: ['url text not null', 'paused boolean not null default false'],
      monitors: ['url text not null', "status text not null default 'active' check (status in ('active', 'paused'))"],
      schedules: ['cron text not null'],
      endpoints: ['url text not null', 'retry_enabled boolean not null', "status text not null default 'active'"],
      jobs: ['attempts integer not null', 'status text not null'],
    });
    await fill(db, schema, { demo: true });
    expect(await valuesOf('cast(paused as integer)', 'webhooks')).toEqual([1]);
    expect([await valuesOf('status', 'monitors'), await valuesOf('status', 'jobs')]).toEqual([
      ['paused'],
      ['completed'],
    ]);
    expect([await tally('schedules'), await tally('endpoints')]).toEqual([0, 0]);
  });

  test('counts and factories get a table its rows all the same', async () => {
    const { db, schema, tally } = await open();
    const factories = [defineFactory(schema.featureFlags, { kind: 'beta' })];
    await fill(db, schema, { demo: true, login, counts: { tasks: 11, email_queue: 2 }, factories });
    expect([await tally('tasks'), await tally('email_queue')]).toEqual([11, 2]);
    expect(await tally("feature_flags where kind = 'beta'")).toBeGreaterThan(0);
  });

  test('a second run writes nothing', async () => {
    const { db, schema } = await demo();
    const { seeders, login: again } = await fill(db, schema, { demo: true, login });
    expect(seeders.flatMap(({ rows }) => Object.entries(rows))).toEqual([]);
    expect(again.created).toBe(false);
  });

  test("beside others' rows, it keeps to its own and changes none of theirs", async () => {
    const { db, schema, tally, query } = await open();
    await fill(db, schema, { count: 5, counts: { members: 5 } });
    await query('update projects set task_count = 99 returning id');
    const theirs = () =>
      Promise.all(
        ['teams', 'users', 'members', 'projects', 'tasks'].map((table) =>
          query(`select * from ${table} where id <= 5 order by id`),
        ),
      );
    const before = await theirs();
    await fill(db, schema, { demo: true, login });
    expect(await theirs()).toEqual(before);
    expect(await tally('teams')).toBe(6);
    expect(await tally('members where id > 5 and (team_id <= 5 or user_id <= 5)')).toBe(0);
    expect(await tally('tasks where id > 5 and (project_id <= 5 or assignee_id <= 5)')).toBe(0);
    expect(await tally('tasks where id > 5')).toBeGreaterThan(20);
  });

  test('colleagues are active and named, nothing is denied, and only the login has a rare role', async () => {
    const { db, schema, tally, valuesOf } = await withTables(each, {
      teams: tracker.teams,
      users: ['email text not null unique', 'password_hash text not null', 'name text'],
      members: [to('team', 'teams'), to('user', 'users'), "status text not null default 'invited'"],
      member_permissions: [
        to('member', 'members'),
        "name text not null check (name in ('edit'))",
        'granted boolean not null',
      ],
      user_roles: [to('user', 'users'), "role text not null check (role in ('admin'))", 'unique (user_id, role)'],
      integrations: [to('team', 'teams'), 'access_token text not null'],
    });
    await fill(db, schema, { demo: true, login });
    expect(await valuesOf('status', 'members')).toEqual(['active']);
    expect([await tally('users where name is null'), await tally('integrations')]).toEqual([0, 0]);
    expect(await valuesOf('cast(granted as integer)', 'member_permissions')).toEqual([1]);
    expect(await valuesOf('email', 'user_roles join users on users.id = user_id')).toEqual([login.email]);
  });

  test('a search index has one row for each document, with its text', async () => {
    const { db, schema, tally } = await withTables(each, {
      documents: ['name text not null'],
      documents_fts: ['document_id integer not null', 'name text not null'],
    });
    await fill(db, schema, { demo: true });
    const indexed = 'documents d where name = (select name from documents_fts where document_id = d.id)';
    expect([await tally('documents_fts'), await tally(indexed)]).toEqual([24, 24]);
  });

  test('a declared table that a migration dropped is skipped, but an unmigrated database is an error', async () => {
    const { db, schema, exec } = await open();
    await exec('drop table webhooks');
    const { seeders } = await fill(db, schema, { demo: true, login });
    expect(seeders.find(({ name }) => name === 'webhooks').reason).toMatch(/no table "webhooks"/);
    await exec('drop table tasks', 'drop table projects', 'drop table sessions');
    await failure(() => fill(db, schema, { demo: true, login }), 'NOT_MIGRATED');
  });

  test('a schema without people is filled, with no login', async () => {
    const { db, schema, tally } = await withTables(each, {
      vehicles: ['make text not null'],
      repairs: [to('vehicle', 'vehicles')],
    });
    expect(await fill(db, schema, { demo: true })).not.toHaveProperty('login');
    expect([await tally('vehicles'), await tally('repairs')]).toEqual([4, 24]);
  });

  test('reset refuses a dry run of its fill alone, before it deletes anything', async () => {
    const { db, schema, valuesOf, name } = await open("insert into teams (name) values ('Old')");
    await failure(() => reset(db, schema, { confirm: name, fill: { dryRun: true } }), 'INVALID_ARGUMENT');
    expect(await valuesOf('name', 'teams')).toEqual(['Old']);
  });

  test('reset fills what its seeders leave empty, or else keeps the old rows', async () => {
    const { db, schema, tally, valuesOf, name } = await open("insert into teams (name) values ('Old')");
    const seeders = { teams: defineSeeder({ factory: defineFactory(schema.teams, { name: 'Seeded' }), count: 1 }) };
    const broken = defineFactory(schema.tasks, { title: () => JSON.parse('{') });
    await failure(() => reset(db, schema, { confirm: name, seeders, fill: { factories: [broken] } }));
    expect(await valuesOf('name', 'teams')).toEqual(['Old']);
    const report = await reset(db, schema, { confirm: name, seeders, fill: { count: 4 } });
    expect([await valuesOf('name', 'teams'), await tally('tasks')]).toEqual([['Seeded'], 4]);
    expect(report.fill.tenant).toBe('teams');
  });
});
