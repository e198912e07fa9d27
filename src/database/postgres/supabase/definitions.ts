// The parts of Supabase's schemas that applications' migrations refer to. Each column is one that Supabase has, since an
// export names them all.

const TOKENS = [
  ...['confirmation_token', 'recovery_token', 'email_change', 'email_change_token_new'].map(
    (name) => `${name} varchar(255)`,
  ),
  ...['reauthentication_token', 'phone_change', 'phone_change_token', 'email_change_token_current'].map(
    (name) => `${name} varchar(255) default ''`,
  ),
];
const TIMES = [
  ...['email_confirmed_at', 'phone_confirmed_at', 'invited_at', 'last_sign_in_at', 'banned_until', 'deleted_at'],
  ...['confirmation', 'recovery', 'reauthentication', 'email_change', 'phone_change'].map((one) => `${one}_sent_at`),
];
const STAMPS = 'created_at timestamptz default now(), updated_at timestamptz default now()';

const setting = (name: string): string => `nullif(current_setting('${name}', true), '')`;
const reader = (signature: string, type: string, value: string): string =>
  `create function ${signature} returns ${type} language sql stable as $body$ select (${value})::${type} $body$`;
/** A request's claims are in one JSON setting, or each in a setting of its own. */
const claim = (name: string): string => `coalesce(${setting(`request.jwt.claim.${name}`)}, auth.jwt() ->> '${name}')`;

export const EXTENSIONS = [
  ...['pgcrypto', 'uuid-ossp'].map(
    (name) => `if exists (select from pg_available_extensions where name = '${name}') then
      create extension if not exists "${name}" schema extensions; end if`,
  ),
  `execute format('alter database %I set search_path = "$user", public, extensions', current_database())`,
  'set search_path = "$user", public, extensions',
];

/** Only Supabase's own defaults are declared, so that a test meets the nulls that the real tables would hold. */
export const AUTH = [
  `create table auth.users (
    id uuid primary key,
    instance_id uuid,
    aud varchar(255),
    role varchar(255),
    email varchar(255),
    phone text unique,
    encrypted_password varchar(255),
    raw_app_meta_data jsonb,
    raw_user_meta_data jsonb,
    ${TOKENS.join(', ')},
    ${TIMES.map((name) => `${name} timestamptz`).join(', ')},
    confirmed_at timestamptz generated always as (least(email_confirmed_at, phone_confirmed_at)) stored,
    email_change_confirm_status smallint default 0 check (email_change_confirm_status between 0 and 2),
    is_super_admin boolean,
    is_sso_user boolean not null default false,
    is_anonymous boolean not null default false,
    created_at timestamptz, updated_at timestamptz)`,
  'create unique index on auth.users (email) where not is_sso_user',
  `create table auth.identities (
    id uuid primary key default gen_random_uuid(),
    user_id uuid not null references auth.users on delete cascade,
    provider text not null,
    provider_id text not null,
    identity_data jsonb not null,
    email text generated always as (lower(identity_data ->> 'email')) stored,
    last_sign_in_at timestamptz,
    created_at timestamptz, updated_at timestamptz,
    unique (provider_id, provider))`,
  "create type auth.aal_level as enum ('aal1', 'aal2', 'aal3')",
  `create table auth.sessions (
    id uuid primary key,
    user_id uuid not null references auth.users on delete cascade,
    factor_id uuid, aal auth.aal_level, not_after timestamptz, refreshed_at timestamp, user_agent text, ip inet, tag text,
    created_at timestamptz, updated_at timestamptz)`,
  "create type auth.factor_type as enum ('totp', 'webauthn', 'phone')",
  "create type auth.factor_status as enum ('unverified', 'verified')",
  `create table auth.mfa_factors (
    id uuid primary key,
    user_id uuid not null references auth.users on delete cascade,
    factor_type auth.factor_type not null, status auth.factor_status not null, friendly_name text, secret text, phone text,
    created_at timestamptz not null, updated_at timestamptz not null)`,
  reader('auth.jwt()', 'jsonb', `coalesce(${setting('request.jwt.claim')}, ${setting('request.jwt.claims')})`),
  reader('auth.uid()', 'uuid', claim('sub')),
  reader('auth.role()', 'text', claim('role')),
  reader('auth.email()', 'text', claim('email')),
];

export const STORAGE = [
  `create table storage.buckets (
    id text primary key, name text not null unique, owner uuid, owner_id text, public boolean default false,
    avif_autodetection boolean default false, file_size_limit bigint, allowed_mime_types text[],
    ${STAMPS})`,
  `create table storage.objects (
    id uuid primary key default gen_random_uuid(), bucket_id text references storage.buckets, name text,
    path_tokens text[] generated always as (string_to_array(name, '/')) stored,
    owner uuid, owner_id text, version text, metadata jsonb, user_metadata jsonb, last_accessed_at timestamptz default now(),
    ${STAMPS},
    unique (bucket_id, name))`,
  ...['buckets', 'objects'].map((name) => `alter table storage.${name} enable row level security`),
  reader('storage.foldername(name text)', 'text[]', "string_to_array(regexp_replace(name, '/?[^/]*$', ''), '/')"),
  reader('storage.filename(name text)', 'text', "substring(name from '[^/]*$')"),
  reader('storage.extension(name text)', 'text', "substring(name from '[^/.]*$')"),
];

export const REALTIME = [
  `create table realtime.messages (
    id uuid primary key default gen_random_uuid(), topic text not null, extension text not null, event text, payload jsonb,
    private boolean default false, inserted_at timestamp not null default now(), updated_at timestamp not null default now())`,
  'alter table realtime.messages enable row level security',
  reader('realtime.topic()', 'text', setting('realtime.topic')),
];
