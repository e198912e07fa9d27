export const TRIGGERS = {
  postgres: {
    after: (table, body) => [
      `create function on_${table}() returns trigger language plpgsql as $$ begin ${body}; return null; end $$`,
      `create trigger on_${table} after insert on ${table} for each row execute function on_${table}()`,
    ],
    refusing: (table, condition) => [
      `create function guard() returns trigger language plpgsql as $$ begin if ${condition} then raise 'not allowed here'; end if; return new; end $$`,
      `create trigger guard before insert on ${table} for each row execute function guard()`,
    ],
  },
  sqlite: {
    after: (table, body) => [`create trigger on_${table} after insert on ${table} begin ${body}; end`],
    refusing: (table, condition) => [
      `create trigger guard before insert on ${table} when ${condition} begin select raise(abort, 'not allowed here'); end`,
    ],
  },
};
