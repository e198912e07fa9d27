// 200,000 rows whose parents must agree on a tenant, whose dates follow theirs, and which read a parent's column.
import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { db, execute, measure, scale } from '../connection.js';
import { createdAt, ID, id, key, table, text, TIME, users } from '../workload.js';

const orgs = table('organizations', { id: id(), name: text().notNull(), createdAt: createdAt() });
const members = table('members', { id: id(), orgId: key('org_id', orgs), userId: key('user_id', users) });
const projects = table('projects', {
  id: id(),
  orgId: key('org_id', orgs),
  code: text().notNull(),
  createdAt: createdAt(),
});
const tasks = table('tasks', {
  id: id(),
  orgId: key('org_id', orgs),
  projectId: key('project_id', projects),
  assigneeId: key('assignee_id', users),
  title: text().notNull(),
  createdAt: createdAt(),
});

const [ORG, CREATED] = ['org_id integer not null references organizations', `created_at ${TIME} not null`];
await execute(`
  create table organizations (id ${ID}, name text not null, ${CREATED});
  create table members (id ${ID}, ${ORG}, user_id integer not null references users);
  create table projects (id ${ID}, ${ORG}, code text not null, ${CREATED});
  create table tasks (id ${ID}, ${ORG}, project_id integer not null references projects,
    assignee_id integer not null references users, title text not null, ${CREATED});`);

const counts = { organizations: 1000, users: 9000, members: 10_000, projects: 10_000, tasks: 170_000 };
const factories = {
  organizations: defineFactory(orgs),
  users: defineFactory(users),
  members: defineFactory(members),
  projects: defineFactory(projects),
  tasks: defineFactory(tasks, { title: ({ parent, seq }) => `${parent(projects).code}-${seq}` }),
};
const names = Object.keys(counts) as (keyof typeof counts)[];
const seeders = names.map((name) => [name, defineSeeder({ factory: factories[name], count: counts[name] * scale })]);

await measure(
  () => runSeeders(db, Object.fromEntries(seeders)),
  Object.fromEntries(names.map((name) => [name, counts[name] * scale])),
);
