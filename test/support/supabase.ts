/** The part of a Supabase database that signing in needs. */
export const SUPABASE_AUTH = [
  'create schema auth',
  'create schema extensions',
  'create extension pgcrypto schema extensions',
  `create table auth.users (
    instance_id uuid, id uuid primary key, aud varchar(255), role varchar(255), email varchar(255),
    encrypted_password varchar(255), email_confirmed_at timestamptz, phone text unique, phone_confirmed_at timestamptz,
    confirmed_at timestamptz generated always as (least(email_confirmed_at, phone_confirmed_at)) stored,
    confirmation_token varchar(255), recovery_token varchar(255), email_change varchar(255), email_change_token_new varchar(255),
    raw_app_meta_data jsonb, raw_user_meta_data jsonb, banned_until timestamptz, deleted_at timestamptz,
    is_sso_user boolean not null default false, last_sign_in_at timestamptz, created_at timestamptz, updated_at timestamptz)`,
  'create unique index on auth.users (email) where not is_sso_user',
  `create table auth.identities (
    id uuid primary key default gen_random_uuid(), provider_id text not null, provider text not null,
    user_id uuid not null references auth.users on delete cascade, identity_data jsonb not null,
    email text generated always as (lower(identity_data ->> 'email')) stored,
    last_sign_in_at timestamptz, created_at timestamptz, updated_at timestamptz, unique (provider_id, provider))`,
];
