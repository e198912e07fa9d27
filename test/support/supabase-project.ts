// An application as Supabase's guides have one written.
export const SUPABASE_MIGRATION = [
  `create table profiles (id uuid primary key references "auth"."users" ("id") on delete cascade, email text, full_name text)`,
  `create table notes (
    id uuid primary key default uuid_generate_v4(), body text not null,
    author_id uuid not null default auth.uid() references profiles)`,
  'alter table notes enable row level security',
  `create policy own on notes to "authenticated" using ((select auth.uid()) = author_id and auth.jwt() ->> 'aal' is null)`,
  `create function add_profile() returns trigger language plpgsql security definer set search_path = '' as $$
    begin insert into public.profiles values (new.id, new.email, new.raw_user_meta_data ->> 'full_name'); return new; end $$`,
  'create trigger signed_up after insert on auth.users for each row execute function add_profile()',
  'grant select on profiles to supabase_auth_admin',
  "insert into storage.buckets (id, name, public) values ('avatars', 'avatars', true)",
  `create policy own on storage.objects to authenticated using ((storage.foldername(name))[1] = auth.uid()::text)`,
  "create policy rooms on realtime.messages to authenticated using (realtime.topic() = 'lobby')",
  'alter publication supabase_realtime add table notes',
];

export const SUPABASE_SCHEMA = `import { sql } from 'drizzle-orm';
  import { pgTable, text, uuid } from 'drizzle-orm/pg-core';
  import { authUsers } from 'drizzle-orm/supabase';
  export const profiles = pgTable('profiles', {
    id: uuid().primaryKey().references(() => authUsers.id), email: text(), fullName: text('full_name'),
  });
  export const notes = pgTable('notes', {
    id: uuid().primaryKey().default(sql\`uuid_generate_v4()\`), body: text().notNull(),
    authorId: uuid('author_id').notNull().default(sql\`auth.uid()\`).references(() => profiles.id),
  });`;
