import { defineFactory, fill } from 'furrow';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../../support/databases.js';
import { to, withTables } from '../../support/plain-tables.js';

const login = { email: 'me@example.com', hash: () => 'hashed' };
const oneOf = (name, ...words) => `${name} text not null check (${name} in (${words.map((word) => `'${word}'`)}))`;

onEachDatabase((each) => {
  const time = each.dialect === 'sqlite' ? 'text' : 'timestamptz';
  const created = `created_at ${time} not null`;
  const accounts = {
    teams: ['name text not null', created],
    users: ['email text not null unique', 'password_hash text not null'],
    members: [to('team', 'teams'), to('user', 'users'), oneOf('role', 'owner', 'member')],
  };
  const kanban = {
    ...accounts,
    boards: [to('team', 'teams'), `${oneOf('type', 'regular', 'template')} default 'regular'`],
    board_favorites: [to('user', 'users'), to('board', 'boards')],
    lists: [to('board', 'boards'), 'name text not null', 'position integer not null', 'unique (board_id, name)'],
    cards: [to('list', 'lists')],
  };
  const demo = async (tables, options = () => ({})) => {
    const database = await withTables(each, tables);
    const report = await fill(database.db, database.schema, { demo: true, login, ...options(database.schema) });
    return { ...database, report };
  };

  test('a tenant has one owner, and nobody is invited as another', async () => {
    const invitations = [to('team', 'teams'), oneOf('role', 'owner', 'member')];
    const { tally, valuesOf } = await demo({ ...accounts, invitations });
    expect(await tally("members where role = 'owner'")).toBe(3);
    expect(await valuesOf('role', 'invitations')).toEqual(['member']);
  });

  test('no word denies access or says that a row is gone, unless a key needs it', async () => {
    const effect = oneOf('effect', 'allow', 'deny');
    const { valuesOf, report } = await demo(
      {
        ...accounts,
        member_permissions: [to('member', 'members'), `${effect} default 'deny'`],
        effects: [`${effect} unique`],
        access_rules: [to('team', 'teams'), "effect text not null default 'deny'"],
        tasks: [to('team', 'teams'), oneOf('status', 'open', 'blocked', 'archived')],
      },
      () => ({ counts: { effects: 2 } }),
    );
    expect(await valuesOf('effect', 'member_permissions')).toEqual(['allow']);
    expect(await valuesOf('effect', 'effects')).toEqual(['allow', 'deny']);
    expect(await valuesOf('status', 'tasks')).toEqual(['blocked', 'open']);
    expect(report.seeders.find(({ name }) => name === 'access_rules').reason).toMatch(/would deny access/);
  });

  test('boards have their stages in order, one is a template, and one a favourite', async () => {
    const { query, tally } = await demo(kanban);
    const stages = await query('select distinct position, name from lists order by 1');
    expect(stages.map(({ name }) => name)).toEqual(['To do', 'In progress', 'Done']);
    expect(await tally("boards where team_id = 1 and type = 'template'")).toBeGreaterThan(0);
    expect(await tally('board_favorites join boards on boards.id = board_id where team_id = 1')).toBe(1);
  });

  const history = {
    ...accounts,
    cards: [to('team', 'teams'), 'title text not null', created],
    labels: [to('team', 'teams')],
    comments: [to('card', 'cards'), 'body text not null'],
    card_activity: [
      to('card', 'cards'),
      oneOf('type', 'card.created', 'card.deleted', 'comment.added', 'comment.edited', 'labeled', 'card.renamed'),
      'comment_id integer references comments',
      'label_id integer references labels',
      created,
    ],
  };
  const OWN_EVENTS = 'card_activity a join cards on cards.id = a.card_id where team_id = 1';

  test("a card's history begins with its creation, records each comment once, and undoes nothing", async () => {
    const { tally, valuesOf } = await demo(history);
    expect(await valuesOf('type', OWN_EVENTS)).toEqual(['card.created', 'card.renamed', 'comment.added', 'labeled']);
    expect(await tally(`${OWN_EVENTS} and type = 'card.created'`)).toBe(24);
    const earlier = 'select 1 from card_activity b where b.card_id = a.card_id and b.created_at < a.created_at';
    expect(await tally(`${OWN_EVENTS} and type = 'card.created' and exists (${earlier})`)).toBe(0);
    const records = 'select count(*) from card_activity a where comment_id = c.id and a.card_id = c.card_id';
    expect(
      await valuesOf(`cast((${records}) as integer)`, 'comments c join cards on cards.id = card_id where team_id = 1'),
    ).toEqual([1]);
    expect(await tally(`${OWN_EVENTS} and (type = 'labeled') <> (label_id is not null)`)).toBe(0);
  });

  test("a history's factory decides its events, and no comment is recorded where there is none", async () => {
    const factories = (schema) => ({ factories: [defineFactory(schema.cardActivity, { type: 'labeled' })] });
    const labeled = await demo(history, factories);
    expect(await labeled.tally(`${OWN_EVENTS} and (type <> 'labeled' or label_id is null)`)).toBe(0);
    const silent = await demo(history, () => ({ counts: { comments: 0 } }));
    expect(await silent.tally("card_activity where type like 'comment%'")).toBe(0);
  });

  test('a history records no change whose details furrow cannot write', async () => {
    const { valuesOf } = await demo({ ...history, card_activity: [...history.card_activity, 'details json'] });
    expect(await valuesOf('type', OWN_EVENTS)).toEqual(['card.created', 'comment.added', 'labeled']);
  });

  test("a team's log begins with signing up, and keeps the keys that say where things happened", async () => {
    const { query, tally } = await demo({
      ...accounts,
      projects: [to('team', 'teams')],
      activity_logs: [
        to('team', 'teams'),
        oneOf('action', 'SIGN_IN', 'CREATE_TEAM', 'SIGN_UP', 'DELETE_ACCOUNT', 'RENAME_PROJECT'),
        'project_id integer references projects',
        created,
      ],
    });
    const log = await query('select action from activity_logs where team_id = 1 order by created_at');
    const actions = log.map(({ action }) => action);
    expect(actions.slice(0, 2)).toEqual(['SIGN_UP', 'CREATE_TEAM']);
    expect(new Set(actions.slice(2))).toEqual(new Set(['SIGN_IN', 'RENAME_PROJECT']));
    expect(await tally("activity_logs where action = 'SIGN_IN' and project_id is not null")).toBeGreaterThan(0);
  });

  test("a vehicle's readings rise with the date, and its fill-ups and papers are a car's", async () => {
    const day = ['date date not null', 'odometer integer'];
    const { tally, query } = await demo(
      {
        vehicles: ['odometer integer'],
        fuel_logs: [to('vehicle', 'vehicles'), ...day, 'fuel_amount real', 'rate real', 'cost real not null'],
        repairs: [to('vehicle', 'vehicles'), ...day, 'notes text not null'],
        insurances: [
          to('vehicle', 'vehicles'),
          'provider text not null',
          'start_date date not null',
          'end_date date not null',
        ],
      },
      () => ({ login: undefined }),
    );
    const readings =
      '(select vehicle_id, date, odometer from fuel_logs union select vehicle_id, date, odometer from repairs)';
    const pairs = `${readings} a join ${readings} b on a.vehicle_id = b.vehicle_id where a.date < b.date`;
    expect(await tally(`${pairs} and a.odometer < b.odometer`)).toBe(await tally(pairs));
    expect(await tally('fuel_logs f join vehicles v on v.id = vehicle_id where f.odometer < v.odometer')).toBe(24);
    expect(await tally('fuel_logs where fuel_amount < 60 and abs(cost - fuel_amount * rate) < 0.01')).toBe(24);
    expect(await tally("repairs where notes like '% team %'")).toBe(0);
    for (const { provider, start_date, end_date } of await query('select * from insurances')) {
      expect(provider).toMatch(/ (Insurance|Mutual)$/);
      expect(Math.round((new Date(end_date) - new Date(start_date)) / 864e5)).toBe(365);
    }
  });

  test('a rule has a few conditions, and a table of addresses is no inbox', async () => {
    const { tally } = await demo(
      {
        rules: [],
        rule_conditions: [to('rule', 'rules')],
        intake_emails: ['email_address text not null'],
      },
      () => ({ login: undefined }),
    );
    expect([await tally('rules'), await tally('rule_conditions'), await tally('intake_emails')]).toEqual([4, 8, 2]);
  });
});
